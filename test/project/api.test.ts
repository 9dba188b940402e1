import { readFileSync } from "node:fs";
import { build } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import { audit, list, open, strip, toBytes } from "../../src/index.js";
import * as nodeEntry from "../../src/node/index.js";
import { tree } from "../support/cli.js";
import { all } from "../support/library.js";
import { run, scratch } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

// What is released stays, even if the report is renewed without it. Add to these lists at a release.
const PORTABLE = `
  AppleEntry AppleFile Archive AuditOptions BuildOptions BuiltFile ContentLossError DEFAULT_LIMITS Dates
  Destination Diagnostic ExtractOptions FINDING_CODES FinderInfo Finding FindingCode FormatError HOMES Home Input
  IoError Item Json LAYOUTS LEVELS LIMIT_FLAGS Layout Level LimitError Limits ListOptions ListRecord Loss
  MERGE_FORMATS MacMetadata MergeFormat MergeOptions NAME_CONVENTIONS NameConvention NameRules NamedInput
  NamedOpenOptions OpenOptions OutputFile PasswordError PreviewFile Progress RecoverOptions RecoverSummary
  RecoveredFile RecoveredKind ReportOptions Resource STRIP_CLASSES STRIP_EXTRAS ShowOptions ShowRecord Sink Source
  StripClass StripOptions StripPlan StripSummary Target UnsupportedError UsageError WriteSummary Xattr
  ZipforkError audit buildAppleFile compareFindings convertItem countFindings csvReport describeFields
  describeItem describeRecovery describeStrip describeValue extract formatSize htmlReport isEmptyFork list merge
  open parseAppleFile parseFinderInfo parseResourceFork planStrip plural printable readMetadata recover show strip
  toBlob toBytes unreadableFinding writeAppleFile writeResourceFork
`;
const NODE = `
  NodeInput NodeOpenOptions PackOptions WriteOptions checkUnchanged findArchives pack removeTemporaryFiles
  streamSink writeFile writeFolder writeInPlace
`;

const words = (text) => text.trim().split(/\s+/).sort();

const { exports: ENTRIES } = JSON.parse(readFileSync("package.json", "utf8"));
const program = ts.createProgram([ENTRIES["."].types, ENTRIES["./node"].types], {
  module: ts.ModuleKind.NodeNext,
  types: ["node"],
});
const checker = program.getTypeChecker();

/** What an editor knows of each export. */
function exportsOf(entry) {
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRIES[entry].types)))
    .map((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return {
        name: symbol.name,
        isDeprecated: target.getJsDocTags(checker).some(({ name }) => name === "deprecated"),
      };
    });
}

const DEPRECATED = exportsOf("./node")
  .filter(({ isDeprecated }) => isDeprecated)
  .map(({ name }) => name);

test.each([
  [".", PORTABLE],
  ["./node", `${PORTABLE} ${NODE}`],
])("the entry point %s still exports every released name", (entry, released) => {
  expect(exportsOf(entry).map(({ name }) => name)).toEqual(expect.arrayContaining(words(released)));
});

test("the API report is current; `npm run api` renews it", () => {
  const folder = scratch();
  expect(run("node_modules/.bin/tsx", ["scripts/api-report.ts", folder]).status).toBe(0);
  expect(readFileSync("docs/zipfork.api.md", "utf8")).toBe(readFileSync(`${folder}/zipfork.api.md`, "utf8"));
});

test("every exported value is either in the manual's table or deprecated", () => {
  const [, section] = /^## The API$(.*?)^## /ms.exec(readFileSync("docs/library.md", "utf8"));
  const documented = [...section.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) => cell.match(/\w+/g));
  expect([...documented, ...DEPRECATED].sort()).toEqual(Object.keys(nodeEntry).sort());
});

test("the command and the page use no deprecated export", () => {
  const files = ["src/cli", "src/web"].flatMap((folder) => tree(folder, `${folder}/`));
  const imported = files.flatMap((path) =>
    [...readFileSync(path, "utf8").matchAll(/\{([^{}]*)\} from "[./]+(?:node\/)?index\.js"/g)].flatMap(([, names]) =>
      names.match(/\w+/g).map((name) => ({ path, name })),
    ),
  );
  expect(imported.map(({ name }) => name)).toContain("open");
  expect(imported.filter(({ name }) => DEPRECATED.includes(name))).toEqual([]);
});

test.each(["parseAppleFile, writeAppleFile, readMetadata", "parseResourceFork, writeResourceFork"])(
  "%s bundle without the rest",
  async (names) => {
    const stdin = { contents: `export { ${names} } from "./dist/lib/index.js"`, resolveDir: "." };
    const { metafile } = await build({ stdin, bundle: true, format: "esm", write: false, metafile: true });
    const used = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
      ([, { bytesInOutput }]) => bytesInOutput > 0,
    );
    expect(used.map(([path]) => path).filter((path) => !/^dist\/lib\/(base\/|formats\/|index)/.test(path))).toEqual([]);
  },
);

const INPUT = zip(Array.from({ length: 3000 }, (_, at) => pair(`f${at}`)).flat());

test("an array, a buffer, a Blob and a Source are all inputs, and a path is explained", async () => {
  const source = { size: INPUT.length, read: async (offset, length) => INPUT.slice(offset, offset + length) };
  for (const input of [INPUT, INPUT.buffer, new Blob([INPUT]), source])
    expect(await all(list(await open(input)))).toHaveLength(3000);
  await expect(open("a.zip")).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringContaining("zipfork/node"),
  });
});

test("progress is reported, and a signal stops the work with its reason", async () => {
  const stages = new Set();
  const archive = await open(INPUT, { onProgress: ({ stage }) => stages.add(stage) });
  await toBytes((sink) => strip(archive, sink));
  expect([...stages]).toEqual(["reading", "writing"]);

  const controller = new AbortController();
  const stopped = await open(INPUT, { signal: controller.signal, onProgress: () => controller.abort("enough") });
  await expect(all(audit(stopped))).rejects.toBe("enough");
});
