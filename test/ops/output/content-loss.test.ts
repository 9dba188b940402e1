import { expect, test } from "vitest";
import { extract, merge, pack, toBytes } from "../../../src/node/index.js";
import { appleFile, CLIPPING, DOUBLE, finderInfo, header, readApple } from "../../support/apple.js";
import { be32, bytes } from "../../support/bytes.js";
import { itemsOf, using, written } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const OPERATIONS = { extract, merge, pack };

async function zipped(operation, input, options = {}) {
  const diagnostics = [];
  const onDiagnostic = (diagnostic) => diagnostics.push(diagnostic);
  const output = await using(input, {}, (archive) =>
    toBytes((sink) => OPERATIONS[operation](archive, sink, { ...options, onDiagnostic })),
  );
  return { output, diagnostics };
}

const CONTENT = zip([
  ...pair("fork", CLIPPING, ""),
  ...pair("signed", header({ xattrs: { "com.apple.cs.CodeDirectory": "signature" } })),
  ...pair("unknown", appleFile([[0x80001234, bytes("x".repeat(300))]], { magic: DOUBLE })),
  ...pair("marked"),
]);

test.each([
  ["extract", { layout: "data" }, ["fork", "signed", "unknown"]],
  ["extract", { layout: "basilisk" }, ["signed", "unknown"]],
  ["extract", { layout: "rsrc" }, []],
  ["merge", { onlyForks: true }, ["signed", "unknown"]],
  ["merge", { format: "macbinary" }, ["signed", "unknown"]],
  ["merge", { format: "binhex" }, ["signed", "unknown"]],
  ["merge", {}, []],
  ["pack", {}, ["unknown"]],
])("%s with %o names each file that loses content", async (operation, options, paths) => {
  const { diagnostics } = await zipped(operation, CONTENT, options);
  expect(diagnostics.filter(({ code }) => code === "output.content-dropped").map(({ path }) => path)).toEqual(paths);
});

test("bytes that a header does not explain are kept, and those after an AppleSingle file are warned of", async () => {
  const trailed = bytes(CLIPPING, "the only copy ".repeat(30));
  expect((await written("merge", zip(pair("a", trailed)))).files["a.damaged-header"]).toEqual(trailed);

  const longInfo = bytes(finderInfo("TEXTttxt"), "more than 32 bytes");
  const single = appleFile([
    [3, bytes("L")],
    [9, longInfo],
    [1, bytes("data")],
  ]);
  expect(readApple((await written("merge", single)).files["L.damaged-header"]).entries[9]).toEqual(longInfo);
  const { diagnostics } = await written("extract", bytes(single, "the only copy ".repeat(30)));
  expect(diagnostics.map(({ code }) => code)).toContain("output.content-dropped");
});

test.each(Object.keys(OPERATIONS))(
  "%s names a path that no ZIP holds, and writes the other files",
  async (operation) => {
    const path = Array(330).fill("d".repeat(200)).join("/");
    const input = tar(tarMember("long", "x", { pax: { path } }), tarMember("b", "y"));
    const { output, diagnostics } = await zipped(operation, input);
    expect(diagnostics).toMatchObject([{ code: "zip.name-too-long", severity: "error", path }]);
    expect(contentsOf(output)).toEqual({ b: bytes("y") });
  },
);

test("a name in a ZIP may be longer than a file system allows", async () => {
  const name = `${"n".repeat(300)}.txt`;
  const { output, diagnostics } = await zipped("pack", zip(pair(name, CLIPPING)));
  expect([namesIn(output), diagnostics]).toEqual([[name, `__MACOSX/._${name}`], []]);
});

test.each([
  ["1904-01-01T01:00:00Z", ["output.dropped"]],
  ["1965-01-01T00:00:00Z", ["output.dropped"]],
  ["2040-02-04T12:00:00Z", []],
])("the date %s reads back from a ZIP, with a warning where other programs misread it", async (date, codes) => {
  const since1904 = Date.parse(date) / 1000 + 2_082_844_800;
  const entries = [
    [3, bytes("a")],
    [7, be32(0, since1904, 0, 0)],
    [1, bytes("data")],
  ];
  const input = appleFile(entries, { version: 1, filler: "Macintosh" });
  const { output, diagnostics } = await zipped("extract", input, { layout: "data" });
  expect([(await itemsOf(output))[0].modified, diagnostics.map(({ code }) => code)]).toEqual([Date.parse(date), codes]);
});
