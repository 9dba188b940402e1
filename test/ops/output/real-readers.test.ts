// What we write, judged by the rules of the programs that it is written for.
import { describe, expect, test } from "vitest";
import { pack, toBytes } from "../../../src/node/index.js";
import {
  appleFile,
  CLIPPING,
  DOUBLE,
  finderEntry,
  finderInfo,
  header,
  QUARANTINE,
  quarantine,
  TEXT_FORK,
} from "../../support/apple.js";
import { be32, bytes, zeros } from "../../support/bytes.js";
import { asFolder, itemsOf, stripped, using, written } from "../../support/library.js";
import { unpackWithCopyfile } from "../../support/readers/copyfile.js";
import { readWithNetatalk } from "../../support/readers/netatalk.js";
import { readWithXnu } from "../../support/readers/xnu.js";
import { contentsOf, pair, zip } from "../../support/zip.js";

const FINDER = finderInfo("clptMACS");
const WHOLE = { finder: FINDER, xattrs: { [QUARANTINE]: quarantine() }, fork: TEXT_FORK };
const WITH_BLOCK = [9, finderEntry(FINDER, WHOLE.xattrs)];
const single = (...entries) => appleFile([[3, bytes("Note")], ...entries, [2, TEXT_FORK], [1, bytes("data")]]);
const codes = (diagnostics) => diagnostics.map(({ code }) => code);
const attributes = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`n${at}`, bytes("v")]));

async function packed(input) {
  const diagnostics = [];
  const onDiagnostic = (diagnostic) => diagnostics.push(diagnostic);
  const output = await using(input, {}, (archive) => toBytes((sink) => pack(archive, sink, { onDiagnostic })));
  return { files: contentsOf(output), diagnostics };
}

test("the judges accept a header of macOS, and refuse what their programs refuse", () => {
  expect([unpackWithCopyfile(CLIPPING), readWithXnu(CLIPPING)]).toEqual([WHOLE, WHOLE]);
  const third = appleFile([WITH_BLOCK, [999, bytes("x")], [2, TEXT_FORK]], { magic: DOUBLE });
  expect([unpackWithCopyfile(third), readWithXnu(third), readWithNetatalk(third)]).toEqual([null, null, null]);
  expect(readWithNetatalk(header({ xattrs: { a: zeros(700) }, fork: TEXT_FORK }))).toBeNull();
});

describe("both readers of macOS accept", () => {
  test.each([
    ["a wrapper's metadata", single(WITH_BLOCK), {}, "._Note"],
    ["entries that say nothing", single(WITH_BLOCK, [10, zeros(8)], [14, zeros(4)]), {}, "._Note"],
    ["an escaped name", zip(pair("my doc", CLIPPING)), { names: "unix-alnum" }, "._my%20doc"],
  ])("the layout appledouble of %s", async (_, input, options, path) => {
    const { files, diagnostics } = await written("extract", input, { layout: "appledouble", ...options });
    expect([unpackWithCopyfile(files[path]), readWithXnu(files[path]), diagnostics]).toEqual([WHOLE, WHOLE, []]);
  });

  test.each([{}, { empty: bytes() }, attributes(256)])("what pack writes (%#)", async (xattrs) => {
    const { files, diagnostics } = await packed(zip(pair("a", header({ ...WHOLE, xattrs }))));
    const [stored, expected] = [files["__MACOSX/._a"], { ...WHOLE, xattrs }];
    expect([unpackWithCopyfile(stored), readWithXnu(stored), diagnostics]).toEqual([expected, expected, []]);
  });

  test("a header that strip has reduced", async () => {
    const { output } = await stripped(zip(pair("a", CLIPPING, "")), { keep: ["content"] });
    const [stored, expected] = [contentsOf(output)["__MACOSX/._a"], { ...WHOLE, xattrs: {} }];
    expect([unpackWithCopyfile(stored), readWithXnu(stored)]).toEqual([expected, expected]);
  });
});

test.each([
  ["a comment", [4, bytes("a comment")]],
  ["a creation date", [8, be32(1, 2, 0x80000000, 0x80000000)]],
  ["an unknown entry", [999, bytes("x")]],
])("a ._ header that keeps %s gets a warning, and the kernel still reads its fork", async (_, entry) => {
  const { files, diagnostics } = await written("extract", single(WITH_BLOCK, entry), { layout: "appledouble" });
  expect([readWithXnu(files["._Note"]), codes(diagnostics)]).toEqual([{ ...WHOLE, xattrs: {} }, ["output.unread"]]);
});

test("more attributes than the kernel reads are kept, with a warning", async () => {
  const { files, diagnostics } = await packed(zip(pair("a", header({ xattrs: attributes(257) }))));
  expect(unpackWithCopyfile(files["__MACOSX/._a"]).xattrs).toEqual(attributes(257));
  expect([readWithXnu(files["__MACOSX/._a"]).xattrs, codes(diagnostics)]).toEqual([{}, ["output.unread"]]);
});

test.each([
  ["nothing more", [[9, FINDER]], []],
  ["a small attribute", [WITH_BLOCK], []],
  ["a large attribute", [[9, finderEntry(FINDER, { address: "a".repeat(700) })]], ["output.unread"]],
  ["an unknown entry", [WITH_BLOCK, [999, bytes("x")]], ["output.unread"]],
  ["a large icon", [WITH_BLOCK, [6, zeros(1024).fill(1)]], ["output.unread"]],
])("Netatalk reads the header of a file with %s, and nothing is lost", async (_, entries, warnings) => {
  const input = single([4, bytes("a comment")], ...entries);
  const { files, diagnostics } = await written("extract", input, { layout: "netatalk" });
  const expected = { name: bytes("Note"), comment: bytes("a comment"), finder: FINDER, fork: TEXT_FORK };
  expect([readWithNetatalk(files[".AppleDouble/Note"]), codes(diagnostics)]).toEqual([expected, warnings]);
  const partsOf = ([{ metadata }]) => [metadata.xattrs, metadata.otherEntries.map(({ id, bytes }) => [id, bytes])];
  expect(partsOf(await itemsOf(asFolder(files)))).toEqual(partsOf(await itemsOf(input)));
});

test.each(["appledouble", "netatalk"])("version 1 in the layout %s gets a warning", async (layout) => {
  const { diagnostics } = await written("extract", single([9, FINDER]), { layout, headerVersion: 1 });
  expect(codes(diagnostics)).toEqual(["output.unread"]);
});
