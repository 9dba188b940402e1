import { build } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import { audit, list, open, strip, toBytes } from "../../src/index.js";
import { all } from "../support/library.js";
import { pair, zip } from "../support/zip.js";

// What is released stays. Add to these lists, and never take from them.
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

test("the entry points export these values and types, and no others", () => {
  const files = ["dist/lib/index.d.ts", "dist/lib/node/index.d.ts"];
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: ["node"] });
  const checker = program.getTypeChecker();
  const [portable, node] = files.map((file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map(({ name }) => name)
      .sort(),
  );
  expect([portable, node]).toEqual([words(PORTABLE), words(`${PORTABLE} ${NODE}`)]);
});

test.each(["parseAppleFile, writeAppleFile, readMetadata", "parseResourceFork, writeResourceFork"])(
  "%s bundle without the rest",
  async (names) => {
    const stdin = { contents: `export { ${names} } from "./dist/lib/index.js"`, resolveDir: "." };
    const { metafile } = await build({ stdin, bundle: true, format: "esm", write: false, metafile: true });
    const used = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
      ([, { bytesInOutput }]) => bytesInOutput > 0,
    );
    expect(used.map(([path]) => path).filter((path) => !/^dist\/lib\/(base|formats)\//.test(path))).toEqual([]);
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
