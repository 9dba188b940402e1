import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../scripts/random.js";
import { files, toBytes, unzip } from "../../src/node/index.js";
import { binHex, CLIPPING, HEADER, header, readApple, TEXT_FORK } from "../support/apple.js";
import { bytes, utf8, zeros } from "../support/bytes.js";
import { all, codesOf, stripped, using } from "../support/library.js";
import { contentsOf, pair, SYMLINK, zip } from "../support/zip.js";

const [NFC, NFD] = ["caf\u00e9", "cafe\u0301"];
const SIGNED = header({ xattrs: { "com.apple.cs.CodeDirectory": "signature" } });
const withoutFolders = (contents) =>
  Object.fromEntries(Object.entries(contents).filter(([name]) => !name.endsWith("/")));

async function unzipped(input, options = {}) {
  const diagnostics = [];
  let summary = null;
  const output = await using(input, options, (archive) =>
    toBytes(async (sink) => {
      summary = await unzip(archive, sink, { ...options, onDiagnostic: (one) => diagnostics.push(one) });
    }),
  );
  const contents = withoutFolders(contentsOf(output));
  const severities = diagnostics.map(({ severity, code }) => `${severity} ${code}`);
  return { output, contents, names: Object.keys(contents).sort(), summary, severities };
}

test("junk is left out, and what only looks like junk is not", async () => {
  const { names, summary } = await unzipped(
    zip([
      ...pair("a/b.txt"),
      ...pair("a/.DS_Store", HEADER, "Bud1"),
      ...pair("a/Icon\r", HEADER, ""),
      ["__MACOSX/a/._gone", HEADER],
      ["c", "c"],
      ["._c", ""],
      ["._notes", "my notes"],
    ]),
  );
  expect(names).toEqual(["._notes", "a/b.txt", "c"]);
  expect(summary).toMatchObject({ files: 3, unpacked: 3, withMetadata: 0, failed: 0, kept: [] });
});

test("a file that lives in its fork keeps its header as it came, and comes out usable", async () => {
  const { contents, summary } = await unzipped(zip(pair("Note", CLIPPING, "")));
  expect(contents).toEqual({ Note: bytes(), "._Note": CLIPPING, "Note recovered/Note.txt": utf8("café\nsecond line") });
  expect(summary.kept).toEqual([
    {
      path: "Note",
      source: "Note",
      reason: expect.stringContaining("resource fork"),
      hasHeader: true,
      recovered: "Note recovered",
    },
  ]);
});

test.each([
  ["an orphan", [["__MACOSX/._Note", CLIPPING]], "Note"],
  ["a junk file", pair("Icon\r", CLIPPING, ""), "Icon\r"],
  ["the second of two files with one name", [...pair("Note"), ...pair("Note", CLIPPING, "")], "Note (2)"],
])("the content of %s is kept", async (_, entries, name) => {
  const { contents, summary } = await unzipped(zip(entries));
  expect(contents).toMatchObject({ [name]: bytes(), [`._${name}`]: CLIPPING });
  expect(summary.kept).toMatchObject([{ path: name, recovered: `${name} recovered` }]);
});

test("a signature keeps its header, and makes no folder", async () => {
  const { names, summary } = await unzipped(zip(pair("run.sh", SIGNED)));
  expect(names).toEqual(["._run.sh", "run.sh"]);
  expect(summary.kept).toMatchObject([{ recovered: null }]);
});

test.each([30, CLIPPING.length - 40])(
  "a header cut at %i bytes, beside no data, is kept as it came",
  async (length) => {
    const cut = CLIPPING.slice(0, length);
    expect((await unzipped(zip(pair("Note", cut, "")))).contents["._Note"]).toEqual(cut);
  },
);

test.each([
  ["beside data", HEADER, "data", "warning", 0],
  ["that may hold the content", CLIPPING, "", "error", 1],
])("an unreadable header %s", async (_, head, data, severity, failed) => {
  const result = await unzipped(
    zip([
      ["a", data],
      ["__MACOSX/._a", head, { crc: 1 }],
    ]),
  );
  expect(result).toMatchObject({ names: ["a"], summary: { failed, kept: [] } });
  expect(result.severities).toEqual([`${severity} header.unreadable`]);
});

test("a wrapper gives its file, with a header of the two entries that a Mac reads", async () => {
  const { contents } = await unzipped(bytes(binHex({ data: "" })));
  expect(readApple(contents["._Note"])).toMatchObject({ ids: [9, 2], entries: { 2: TEXT_FORK } });
});

test("a person's sidecars and the Trash stay unless they are asked to go, and their content even then", async () => {
  const input = zip([
    ["a", "a"],
    [".AppleDouble/a", HEADER],
    ["Note", ""],
    ["%Note", CLIPPING],
    [".Trashes/501/x", "x"],
  ]);
  const kept = ["._Note", "Note", "Note recovered/Note.txt", "a"];
  expect((await unzipped(input)).names).toEqual([...kept, "%Note", ".Trashes/501/x"].sort());
  expect((await unzipped(input, { also: ["sidecars", "volume"] })).names).toEqual(kept);
});

test("unzipping a result again displaces none of its files", async () => {
  const input = zip([...pair("Note", CLIPPING, ""), ["Note recovered/Note.txt", "edited"]]);
  const { contents } = await unzipped(input);
  expect(contents["Note recovered/Note.txt"]).toEqual(bytes("edited"));
  expect(contents["Note recovered (2)/Note.txt"]).toEqual(utf8("café\nsecond line"));
});

const BUNDLE = [
  [`${NFD}.app/Contents/Resources/${NFD}`, "signed"],
  [`${NFD}.app/Contents/_CodeSignature/CodeResources`, "list"],
  [`${NFD}/${NFD}.txt`, "plain"],
  ["in", utf8(`${NFD}.app/Contents/Resources/${NFD}`), { mode: SYMLINK }],
  ["out", utf8(`./${NFD}/${NFD}.txt`), { mode: SYMLINK }],
];

test.each([
  ["an archive", zip(BUNDLE), ""],
  ["an inner archive", zip([[`${NFD}.zip`, zip(BUNDLE)]]), `${NFC}.zip/`],
])("names in %s are NFC outside a signed bundle, and links follow", async (_, input, folder) => {
  expect((await unzipped(input, { nested: true })).contents).toEqual({
    [`${folder}${NFC}.app/Contents/Resources/${NFD}`]: bytes("signed"),
    [`${folder}${NFC}.app/Contents/_CodeSignature/CodeResources`]: bytes("list"),
    [`${folder}${NFC}/${NFC}.txt`]: bytes("plain"),
    [`${folder}in`]: utf8(`${NFC}.app/Contents/Resources/${NFD}`),
    [`${folder}out`]: utf8(`./${NFC}/${NFC}.txt`),
  });
});

test("nested cleans inner archives alike, and leaves documents whole", async () => {
  const inner = zip([...pair("b"), [".DS_Store", "Bud1"], ["%b", header()], ["c", "c"], ["._c", ""]]);
  const { names } = await unzipped(
    zip([
      ["in.zip", inner],
      ["a.docx", inner],
    ]),
    { nested: true },
  );
  expect(names).toEqual(["a.docx", "in.zip/%b", "in.zip/b", "in.zip/c"]);
});

test.each([
  [[[`${NFD}/`], ...pair(`${NFD}/a`), [".DS_Store", "Bud1"]], ["a"]],
  [
    [
      [`${NFC}/a`, "a"],
      ["b", "b"],
    ],
    ["b", `${NFC}/a`],
  ],
  [[[NFC, "a file"]], [NFC]],
])("only a lone top folder of the output's name is dropped (%#)", async (entries, names) => {
  expect((await unzipped(zip(entries), { folderName: NFC })).names).toEqual(names);
});

test("files gives each file's facts, and its data after the loop too", async () => {
  const large = zeros(300_000);
  const input = zip([["d/"], ...pair("d/large", HEADER, large), ...pair("Note", CLIPPING, ""), ["._lost", CLIPPING]]);
  await using(input, {}, async (archive) => {
    const diagnostics = [];
    const found = await all(files(archive, { onDiagnostic: (one) => diagnostics.push(one) }));
    expect(found).toMatchObject([
      { path: "d/large", kind: "file", size: 300_000, modified: 1_700_000_000_000, needsMetadata: false },
      { path: "Note", size: 0, needsMetadata: true },
    ]);
    expect(Buffer.compare(await found[0].bytes(), large)).toBe(0);
    expect(Buffer.compare(await new Response(found[0].stream()).bytes(), large)).toBe(0);
    expect(codesOf(diagnostics)).toEqual(["output.content-dropped lost"]);
  });
});

test("files yields exactly what strip keeps, in any mixture of names and contents", async () => {
  const random = new Random(13);
  const pick = (choices) => random.pick(choices);
  const folders = ["", "", "d/", "__MACOSX/", "__MACOSX/d/", ".AppleDouble/", ".Trashes/"];
  const names = ["a", "._a", "._._a", "%a", "a.rsrc", ".DS_Store", "._.DS_Store", "Icon\r", "._Icon\r", "._d", NFD];
  const contents = ["", "text", "Bud1", HEADER, CLIPPING, CLIPPING.slice(0, 30), TEXT_FORK];
  for (let round = 0; round < 100; round++) {
    const entries = new Map(Array.from({ length: 8 }, () => [pick(folders) + pick(names), pick(contents)]));
    const input = zip([...entries]);
    const kept = Object.entries(withoutFolders(contentsOf((await stripped(input, { force: true })).output)));
    const yielded = await using(input, {}, async (archive) =>
      Promise.all((await all(files(archive))).map(async (file) => [file.path, crc32(await file.bytes())])),
    );
    const expected = kept.map(([path, data]) => [path.normalize(), crc32(data)]);
    expect(yielded.sort(), JSON.stringify([...entries].map(([name, data]) => [name, data.length]))).toEqual(
      expected.sort(),
    );
  }
});
