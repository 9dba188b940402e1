import { expect, test } from "vitest";
import * as zipfork from "../../src/node/index.js";
import { binHex, CLIPPING, HEADER, macBinary, PRIVATE_HEADER, TEXT_FORK } from "../support/apple.js";
import { bytes, latin1 } from "../support/bytes.js";
import { all, audited, codesOf, listed, shown, using, written } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { pair, zip } from "../support/zip.js";

const NOTES = zip(pair("Note", CLIPPING, ""));
const LAYERS = zip([
  ["in/notes.zip", NOTES],
  ["in/Other.bin", macBinary({ name: "Other" })],
  ["in/plain.txt", "plain"],
]);
const pathsOf = ({ records }) => records.map(({ path }) => path);

test("list says what it passes over, and goes into it when asked", async () => {
  const outside = await listed(LAYERS);
  expect(pathsOf(outside)).toEqual([]);
  expect(codesOf(outside.diagnostics)).toEqual(["inner.passed-over in/notes.zip", "wrapper.found in/Other.bin"]);
  const inside = await listed(LAYERS, { nested: true });
  expect(inside.records).toMatchObject([
    { path: "in/notes.zip!/Note", header: "in/notes.zip!/__MACOSX/._Note", type: "clpt" },
    { path: "in/Other.bin!/Other", resourceForkSize: TEXT_FORK.length },
  ]);
  expect(inside.diagnostics).toEqual([]);
});

test("a path that leads into an inner input is enough for show", async () => {
  expect(pathsOf(await shown(LAYERS, { paths: ["in/notes.zip!/Note"] }))).toEqual(["in/notes.zip!/Note"]);
});

test("recover reaches the bottom by default, through any mix of layers", async () => {
  const mail = bytes("A long description.\n".repeat(100), binHex({ name: "notes.zip", data: NOTES, fork: bytes() }));
  const input = zip([["a.tar", tar(tarMember("mail.txt", mail))]]);
  expect((await written("recover", input)).names).toEqual(["a.tar/mail.txt/notes.zip/Note/Note.txt"]);
  expect((await written("recover", input, { nested: false })).names).toEqual([]);
});

test("going into a wrapper moves nothing that recover finds without it", async () => {
  const input = zip([...pair("Note.bin", CLIPPING, macBinary()), ...pair("Note", CLIPPING, "")]);
  const [flat, deep] = [await written("recover", input, { nested: false }), await written("recover", input)];
  expect(flat.names).toEqual(["Note.bin/Note.bin.txt", "Note/Note.txt"]);
  expect(deep.files).toMatchObject(flat.files);
  // The wrapped file has text in each of its forks.
  const wrapped = deep.names.filter((name) => name.startsWith("Note.bin/Note/"));
  expect(wrapped).toHaveLength(2);
  expect(wrapped.map((name) => deep.files[name])).toContainEqual(bytes("data"));
});

test("on disk an inner input is a folder that nothing leaves, and documents stay whole", async () => {
  const book = zip([["mimetype", "application/epub+zip"]]);
  const program = bytes("#!/bin/sh\nexit\n", NOTES);
  const inner = zip([
    ["../up", "1"],
    ["/abs", "2"],
    ["a/b", "3"],
  ]);
  const input = zip([...pair("in.zip", HEADER, inner), ["x.docx", NOTES], ["book", book], ["setup.sh", program]]);
  const { names, files } = await written("extract", input, { nested: true });
  expect(names).toEqual(["book", "in.zip.meta.json", "in.zip/a/b", "in.zip/abs", "in.zip/up", "setup.sh", "x.docx"]);
  expect([files.book, files["setup.sh"], files["x.docx"]]).toEqual([book, program, NOTES]);
});

test.each([
  ["cut short", NOTES.subarray(0, 60)],
  ["a damaged wrapper", bytes(binHex({ data: "x".repeat(99) })).subarray(0, 130)],
  ["encrypted", zip([["secret", "0123456789abcdef", { flags: 1, method: 0 }]])],
])("an inner input that is %s stays a file, and is an error", async (_, inner) => {
  const input = zip([["inner.zip", inner]]);
  const asked = await written("extract", input, { nested: true });
  expect(asked.files).toEqual({ "inner.zip": inner });
  expect(asked.diagnostics).toMatchObject([{ severity: "error", path: "inner.zip" }]);
  const unasked = await written("recover", input);
  expect(unasked.diagnostics).toMatchObject([{ severity: "error", path: "inner.zip" }]);
});

test("an inner input that is only partly read is written whole beside its folder", async () => {
  const inner = zip([
    ["good", "1"],
    ["bad", "2", { crc: 0 }],
  ]);
  const { files } = await written("extract", zip([["in.zip", inner]]), { nested: true });
  expect(files).toEqual({ "in.zip/good": bytes("1"), "in (2).zip": inner });
});

test("pack --clean guards the content of inner inputs", async () => {
  const packed = using(LAYERS, {}, (archive) => zipfork.pack(archive, () => {}, { clean: true, nested: true }));
  await expect(packed).rejects.toMatchObject({
    details: { losses: [{ path: "in/notes.zip!/Note" }, { path: "in/Other.bin!/Other" }] },
  });
});

test("limits count across all layers together", async () => {
  const three = zip(["a", "b", "c"].map((name) => [name, "x".repeat(5000)]));
  const input = zip([
    ["1.zip", three],
    ["2.zip", three],
  ]);
  const within = (limits) => listed(input, { nested: true, limits });
  expect((await within({ entries: 8 })).diagnostics).toEqual([]);
  expect(codesOf((await within({ entries: 7 })).diagnostics)).toEqual(["limit.entries 2.zip"]);
  expect(codesOf((await within({ depth: 0 })).diagnostics)).toEqual(["limit.depth 1.zip", "limit.depth 2.zip"]);
  await expect(within({ totalSize: 20_000 })).rejects.toMatchObject({ code: "limit.total-size" });
});

test("audit names what it is told not to go into", async () => {
  const input = zip([["in.zip", zip(pair("a", PRIVATE_HEADER))]]);
  const inner = (findings) => findings.filter(({ path }) => path?.startsWith("in.zip"));
  expect(inner(await audited(input)).map(({ path }) => path)).toContain("in.zip!/a");
  expect(inner(await audited(input, { nested: false }))).toMatchObject([{ code: "unopened-archive", path: "in.zip" }]);
});

test("the data of inner items can be read until the archive is closed", async () => {
  await using(LAYERS, {}, async (archive) => {
    const found = await all(zipfork.items(archive, { nested: true }));
    const other = found.find(({ path }) => path === "in/Other.bin!/Other");
    expect(latin1(bytes(...(await all(other.data()))))).toBe("data");
  });
});

const LETTER = bytes("From: a\n\nThe only copy of this letter.\n", binHex());

test.each([
  ["a mail around BinHex", LETTER, "nested"],
  ["a mail around BinHex", LETTER, "unwrap"],
  ["data after MacBinary", bytes(macBinary(), "more"), "nested"],
  ["text before a ZIP", zip([["a", "a"]], { prefix: "Read this first.\n" }), "nested"],
  ["text after a ZIP", zip([["a", "a"]], { suffix: "Read this last.\n" }), "nested"],
  [
    "an entry that a ZIP does not list",
    zip([
      ["a", "a"],
      ["b", "b", { unlisted: true }],
    ]),
    "nested",
  ],
])("%s is written out whole, besides what is unpacked from it", async (_, inner, option) => {
  const { files, diagnostics } = await written("extract", zip([["in.zip", inner]]), { [option]: true, layout: "data" });
  expect([Object.values(files).length, Object.values(files).at(-1)]).toEqual([2, inner]);
  expect(codesOf(diagnostics).filter((code) => code.startsWith("inner."))).toEqual(["inner.kept-whole in.zip"]);
});

test("a wrapper that is kept whole after unwrapping is not gone into again", async () => {
  const options = { nested: true, unwrap: true, layout: "data" };
  expect((await written("extract", zip([["mail", LETTER]]), options)).names).toEqual(["Note", "mail"]);
});

test.each([
  ["compress", "\x1f\x9d\x90"],
  ["lzip", "LZIP\x01\x0c"],
  ["LZMA", "\x5d\0\0\x80\0"],
  ["LZ4", "\x04\x22\x4d\x18"],
])("an inner file packed with %s is named as unread", async (name, signature) => {
  const findings = await audited(zip([["inner", bytes(signature, "x".repeat(40))]]));
  expect(findings).toContainEqual(
    expect.objectContaining({ code: "unopened-archive", value: expect.stringContaining(name) }),
  );
});
