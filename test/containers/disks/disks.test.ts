import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import * as portable from "../../../src/index.js";
import { header, PRIVATE_HEADER, plist, TEXT_FORK, WHERE_FROMS } from "../../support/apple.js";
import { be16, be32, bytes, latin1, zeros } from "../../support/bytes.js";
import { jsonLines, workspace } from "../../support/cli.js";
import { diskCopy, hfs, mfs, partitioned } from "../../support/disks.js";
import { all, audited, codesOf, itemsOf, listed, planned, shown, stripped, written } from "../../support/library.js";
import { CORPUS, run, scratch, testWith } from "../../support/tools.js";
import { contentsOf, pair, zip } from "../../support/zip.js";

const numbered = (length, mark = "") =>
  bytes(Array.from({ length }, (_, at) => `${mark}${at} `).join("")).subarray(0, length);
const NOTE = { name: "Caf\x8e 1/2", data: numbered(5000), fork: TEXT_FORK, codes: "clptdrag" };
const [HFS, MFS] = [hfs([NOTE]), mfs([NOTE])];
const patched = (disk, at, ...parts) => Buffer.from(disk).fill(bytes(...parts), at, at + bytes(...parts).length);
const pathsIn = async (input, options) => (await listed(input, options)).records.map(({ path }) => path);

test.each([
  ["HFS", HFS],
  ["MFS", MFS],
  ["HFS in Disk Copy", diskCopy(HFS)],
  ["MFS in Disk Copy, gzipped", gzipSync(diskCopy(MFS))],
  ["HFS, gzipped", gzipSync(HFS)],
  [
    "HFS on a hard disk",
    partitioned([
      ["Apple_Driver43", zeros(512)],
      ["Apple_HFS", HFS],
    ]),
  ],
  ["HFS on a CD", partitioned([["Apple_HFS", HFS]], 2048)],
])("%s gives both forks, the Finder Info and the dates, alone and inside a ZIP", async (_, disk) => {
  const archive = await portable.open(disk);
  const [item, ...others] = await all(archive.items());
  expect([item.path, others, archive.diagnostics]).toEqual(["Café 1:2", [], []]);
  expect([bytes(...(await all(item.data()))), item.metadata.resourceFork]).toEqual([NOTE.data, TEXT_FORK]);
  const dates = { created: "1990-01-01T00:00:00Z", modified: "1991-01-01T00:00:00Z" };
  expect((await shown(zip([["d", disk]]), { nested: true })).records).toMatchObject([
    { path: "d!/Café 1:2", type: "clpt", creator: "drag", dates },
  ]);
});

test("each of several volumes is a folder, and another kind of partition is named", async () => {
  const disk = partitioned([
    ["Apple_HFS", HFS],
    ["Apple_PRODOS", zeros(2048)],
    ["Apple_HFS", HFS],
  ]);
  const { records, diagnostics } = await listed(disk);
  expect(records.map(({ path }) => path)).toEqual(["Disk/Café 1:2", "Disk (2)/Café 1:2"]);
  expect(diagnostics).toMatchObject([{ severity: "error", message: expect.stringContaining("Apple_PRODOS") }]);
});

test("names follow the encoding, and cannot lead out of the output", async () => {
  const disk = hfs([
    { name: "..", id: 16 },
    { name: "\x93\xfa\x96\x7b", parent: 16, data: "x" },
  ]);
  expect((await written("extract", disk, { encoding: "shift_jis" })).names).toContain("_../日本");
});

test("a file that is named like a sidecar keeps its own forks", async () => {
  const disk = hfs([
    { name: "App", data: "code" },
    { name: "App.rsrc", data: TEXT_FORK, fork: TEXT_FORK },
  ]);
  expect((await listed(disk)).records).toMatchObject([
    { path: "App", resourceForkSize: 0 },
    { path: "App.rsrc", size: TEXT_FORK.length, resourceForkSize: TEXT_FORK.length },
  ]);
});

const FOUR = hfs(["a", "b", "c", "d"].map((name) => ({ name, data: name })));
const FIRST_LEAF = 2048 + 512;

test.each([
  ["a link back to the same leaf", patched(FOUR, FIRST_LEAF, be32(1)), ["a", "b", "c", "d"], []],
  ["a link out of the tree", patched(FOUR, FIRST_LEAF, be32(999)), ["a", "b", "c", "d"], []],
  ["a wiped leaf", patched(FOUR, FIRST_LEAF + 512, zeros(512)), ["a", "d"], ["disk.damaged null"]],
  [
    "folders inside each other",
    hfs([
      { name: "x", id: 16, parent: 17 },
      { name: "y", id: 17, parent: 16 },
      { name: "a", parent: 17 },
      { name: "b" },
    ]),
    ["b", "lost+found/16/y", "lost+found/16/y/x", "lost+found/16/y/a"],
    ["disk.lost-folder lost+found/16"],
  ],
  [
    "an extent outside the volume",
    hfs([{ name: "a", data: "a", extents: be16(900, 1, 0, 0, 0, 0) }, { name: "b" }]),
    ["a", "b"],
    ["disk.damaged a"],
  ],
  ["an MFS block that follows itself", patched(MFS, 1088, [0x00, 0x20]), ["Café 1:2"], ["disk.damaged Café 1:2"]],
  ["its end cut off", MFS.subarray(0, -512), ["Café 1:2"], ["disk.short null", "disk.damaged Café 1:2"]],
  ["a changed byte in Disk Copy", patched(diskCopy(MFS), 100, "x"), ["Café 1:2"], ["disk.checksum null"]],
])("a disk with %s gives what is sound", async (_, disk, paths, problems) => {
  const { records, diagnostics } = await listed(disk);
  expect([records.map(({ path }) => path), codesOf(diagnostics)]).toEqual([paths, problems]);
});

test("a file whose data is lost is an error and is not written, but the others are", async () => {
  const disk = hfs([
    { name: "a", data: "a", extents: be16(900, 1, 0, 0, 0, 0) },
    { name: "b", data: "b" },
  ]);
  const { files, summary } = await written("extract", disk);
  expect([files.a, latin1(files.b), summary.failed]).toEqual([undefined, "b", 1]);
});

const withZipAtEnd = (at, signature) => {
  const tail = zip(pair("a"));
  return bytes(zeros(at), signature, zeros(2 ** 19 - at - signature.length - tail.length), tail);
};

test.each([
  ["an APFS disk image", withZipAtEnd(32, "NXSB\0\x10\0\0")],
  ["an ISO 9660 disc image", withZipAtEnd(32_768, "\x01CD001\x01")],
  ["an ISO 9660 disc image", bytes(zeros(32_768), "\x01CD001\x01", zeros(2 ** 19 - 7))],
  ["a disk image (DMG) with no Mac volume", bytes(zeros(2 ** 16), "koly\0\0\0\x04", zeros(504))],
])("%s is named as unread, alone and inside a ZIP", async (kind, disk) => {
  await expect(listed(disk)).rejects.toMatchObject({ code: "input.unsupported", details: { kind } });
  expect(await audited(zip([["d", disk]]))).toContainEqual(expect.objectContaining({ path: "d", value: kind }));
});

test("strip refuses a disk, leaves one inside an archive as it is, and audit promises no more", async () => {
  const disk = hfs([NOTE, { name: "a" }, { name: "._a", data: PRIVATE_HEADER }]);
  await expect(stripped(HFS)).rejects.toMatchObject({ code: "input.read-only" });
  await expect(stripped(zip([["d", disk], ...pair("b")]), { nested: true })).rejects.toMatchObject({
    name: "ContentLossError",
  });
  const { plan, output } = await stripped(zip([["d", hfs([{ name: "._a", data: header({}) }])], ...pair("b")]), {
    nested: true,
  });
  expect([Object.keys(contentsOf(output)), plan.unread.map(({ path }) => path)]).toEqual([["d", "b"], ["d"]]);
  expect((await planned(zip([["d", disk]]))).diagnostics.filter(({ remedy }) => remedy === "nested")).toEqual([]);
  const findings = await audited(disk);
  expect(findings.map(({ code }) => code)).toContain("download-url");
  expect(findings.filter(({ removable }) => removable)).toEqual([]);
});

/** hfsutils keeps the mounted volume in a file in HOME. */
function hfsutils(folder) {
  return (program, ...args) => {
    const result = run(program, args, { cwd: folder, env: { ...process.env, HOME: folder, TZ: "UTC" } });
    expect(result.status, result.err).toBe(0);
    return result;
  };
}

/** Every file, as `hcopy` gives it in MacBinary. */
async function expectSameAsHfsutils(folder, disk) {
  const tool = hfsutils(folder);
  tool("hmount", disk);
  const files = (await itemsOf(join(folder, disk))).filter(({ kind }) => kind === "file");
  expect(files).toHaveLength(tool("hls", "-laR").out.match(/^[fF]/gm).length);
  for (const { path, data, metadata } of files) {
    tool("hcopy", "-m", `:${path.replaceAll("/", ":")}`, "out.bin");
    const copy = readFileSync(join(folder, "out.bin"));
    const [dataSize, forkSize] = [copy.readUInt32BE(83), copy.readUInt32BE(87)];
    const forkAt = 128 + Math.ceil(dataSize / 128) * 128;
    expect(latin1(data), path).toBe(copy.toString("latin1", 128, 128 + dataSize));
    expect(latin1(metadata.resourceFork), path).toBe(copy.toString("latin1", forkAt, forkAt + forkSize));
    expect(latin1(metadata.finderInfo?.subarray(0, 8) ?? zeros(8))).toBe(copy.toString("latin1", 65, 73));
  }
  return files;
}

testWith("hformat")("a fragmented disk that hfsutils made reads as hfsutils reads it", async () => {
  const folder = scratch();
  const tool = hfsutils(folder);
  writeFileSync(join(folder, "disk"), zeros(819_200));
  tool("hformat", "-l", "Test", "disk");
  tool("hmkdir", ":Folder", ":Folder:Inner");
  const names = Array.from({ length: 24 }, (_, at) => `f${at}`);
  for (const name of names) writeFileSync(join(folder, name), numbered(30_000, name));
  tool("hcopy", "-r", ...names, ":Folder:Inner:");
  // The holes that these leave are all the room that the last file has, so it needs a dozen extents.
  tool("hdel", ...names.filter((_, at) => at % 2).map((name) => `:Folder:Inner:${name}`));
  const [data, fork] = [numbered(199_936, "d"), numbered(199_936, "r")];
  const { files } = await written("merge", hfs([{ name: "Big", data, fork }]), { format: "macbinary" });
  writeFileSync(join(folder, "big.bin"), files["Big.bin"]);
  tool("hcopy", "-m", "big.bin", ":");
  const big = (await expectSameAsHfsutils(folder, "disk")).find(({ path }) => path === "Big");
  expect([latin1(big.data), latin1(big.metadata.resourceFork)]).toEqual([latin1(data), latin1(fork)]);
});

testWith("corpus", "hmount").each([
  ["hfs-floppy.dsk.gz", (file) => gunzipSync(file)],
  ["hfs-fonts.dsk.zip", (file) => bytes(Object.values(contentsOf(file))[0])],
])("the real disk %s reads as hfsutils reads it", async (name, unpack) => {
  const folder = scratch();
  writeFileSync(join(folder, "disk"), unpack(readFileSync(join(CORPUS, "classic", name))));
  await expectSameAsHfsutils(folder, "disk");
});

testWith("corpus")("a real MFS floppy passes its checksum, and each fork on it is a resource map", async () => {
  const { records, diagnostics } = await listed(join(CORPUS, "classic/mfs-floppy.img.gz"));
  expect([diagnostics, records.filter(({ resourceCount }) => resourceCount === null)]).toEqual([[], []]);
  expect(await pathsIn(join(CORPUS, "classic/mfs-floppy.img.gz"))).toContain("Desktop");
});

test("a disk image with a header beside it is a Mac file, whose metadata and contents are both reached", () => {
  const { zipfork } = workspace({ "a.img": HFS, "._a.img": PRIVATE_HEADER });
  const listed = (...flags) =>
    zipfork(["list", "--json", ...flags, "a.img"])
      .out.trim()
      .split("\n")
      .map((line) => JSON.parse(line).path);
  expect(listed()).toEqual(["a.img"]);
  expect(listed("--nested")).toEqual(["a.img", "a.img!/Café 1:2"]);
  expect(zipfork("audit a.img").out).toContain("[download-url]");
});

test.each([
  ["a fork", MFS.subarray(0, -512)],
  ["part of its catalog", patched(FOUR, FIRST_LEAF + 512, zeros(512))],
])("a disk that has lost %s fails every command", (_, disk) => {
  const { zipfork } = workspace({ "a.dsk": disk });
  expect(zipfork("unzip -q a.dsk")).toMatchObject({ status: 2, err: expect.stringContaining("lost") });
  expect(zipfork("list a.dsk")).toMatchObject({ status: 2, err: expect.stringContaining("lost") });
});

test("the command that audit advises for an address on an inner disk leaves it out", () => {
  const address = header({ xattrs: { [WHERE_FROMS]: plist(["https://example.com/"]) } });
  const disk = hfs([{ name: "in.zip", data: zip(pair("a", address)) }]);
  const { zipfork } = workspace({ "a.zip": zip([["a.dsk", disk]]) });
  const findings = jsonLines(zipfork("audit --json --only download-url,owner-id a.zip").out);
  const commands = findings.filter(({ path }) => path).map(({ advice }) => advice.replace(/.*: zipfork /, ""));
  expect(commands).toEqual([commands[0], commands[0]]);
  expect(zipfork(`${commands[0]} a.zip -o out.zip`)).toMatchObject({ status: 0, err: "" });
  expect(zipfork("audit --json --only download-url out.zip")).toMatchObject({ status: 0, out: "" });
});
