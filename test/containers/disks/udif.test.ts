import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import * as portable from "../../../src/index.js";
import { DS_STORE, HEADER, plist, TEXT_FORK, WHERE_FROMS } from "../../support/apple.js";
import { be32, bytes, latin1, resourceFork, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { hfs } from "../../support/disks.js";
import { all, audited, codesOf, itemsOf, listed, written } from "../../support/library.js";
import { dmg, dmgEnding, GUID, gpt, hfsPlus, RUN_TYPE } from "../../support/modern-disks.js";
import { findProgram, run, scratch, testWith } from "../../support/tools.js";
import { zip } from "../../support/zip.js";

const DATA = bytes(Array.from({ length: 3000 }, (_, at) => `${at} `).join(""), zeros(20_000), "end");
const FILES = [{ name: "a", data: DATA, fork: TEXT_FORK }];
const DISK = gpt([[GUID.hfs, hfsPlus(FILES)]]);
const through = (program) => (input) => run(program, ["-c"], { input }).bytes;
const packedWith = (method) =>
  dmg(DISK, { method, block: 16_384, ...(["bzip2", "xz"].includes(method) && { pack: through(method) }) });
const patched = (disk, at, ...parts) => Buffer.from(disk).fill(bytes(...parts), at, at + bytes(...parts).length);

test.each([
  ["raw blocks", dmg(DISK, { method: "raw" })],
  ["zlib blocks", dmg(DISK)],
  ["ADC blocks", dmg(DISK, { method: "adc" })],
  ["its table in a resource map", dmg(DISK, { asResource: resourceFork })],
  ["no table", bytes(DISK, "koly", be32(4), zeros(504))],
  ["an HFS volume", dmg(hfs(FILES))],
])("a DMG with %s opens with no Node, alone and inside a ZIP", async (_, image) => {
  const archive = await portable.open(image);
  const [item, ...others] = await all(archive.items());
  expect([item.path, others, archive.diagnostics]).toEqual(["a", [], []]);
  expect([bytes(...(await all(item.data()))), item.metadata.resourceFork]).toEqual([DATA, TEXT_FORK]);
  const { records } = await listed(zip([["d", image]]), { nested: true });
  expect(records).toMatchObject([{ path: "d!/a", size: DATA.length }]);
});

testWith("7zz", "bzip2", "xz").each(Object.keys(RUN_TYPE))(
  "a DMG in %s blocks reads as 7-Zip reads it",
  async (method) => {
    const path = join(scratch(), "a.dmg");
    writeFileSync(path, packedWith(method));
    expect(latin1(run("7zz", ["e", "-so", "-tdmg", path]).bytes)).toBe(latin1(DISK));
    expect(await itemsOf(path)).toMatchObject([{ path: "a", data: DATA }]);
  },
);

testWith("7zz", "bzip2", "xz").each([
  ["bzip2", "install bzip2"],
  ["xz", "install xz"],
  ["lzfse", "apt install 7zip"],
])("for %s blocks 7-Zip is enough, and with no program the error says what to install", (method, advice) => {
  const { zipfork, tool, path, tree, write } = workspace({
    "a.dmg": packedWith(method),
    "bin/none": "",
    "tmp/none": "",
  });
  const env = { ...process.env, PATH: path("bin"), TMPDIR: path("tmp") };
  expect(zipfork("list a.dmg", { env })).toMatchObject({ status: 2, err: expect.stringContaining(advice) });
  write("bin/7z", `#!/bin/sh\nPATH="${process.env.PATH}" exec "${findProgram("7zz")}" "$@"\n`);
  tool("chmod", ["+x", "bin/7z"]);
  expect(zipfork("cat a.dmg a", { env })).toMatchObject({ status: 0, out: latin1(DATA) });
  expect([zipfork("list --no-unar a.dmg", { env }).status, tree("tmp")]).toEqual([2, ["none"]]);
});

test("listing 4 GB unpacks only the catalog, and free space counts toward no limit", async () => {
  const files = Array.from({ length: 1024 }, (_, at) => ({
    name: `${at}`,
    size: 2 ** 22,
    extents: [[2048 + at * 2 ** 13, 2 ** 13]],
  }));
  const volume = hfsPlus([...files, { name: "lost", size: 1, extents: [[2 ** 31, 1]] }]);
  const start = deflateSync(bytes(patched(volume, 1024 + 44, be32(2 ** 31)), zeros(2 ** 20 - volume.length)));
  const block = deflateSync(zeros(2 ** 20).fill(7));
  const runs = [start, ...Array(4096).fill(block)];
  const ending = dmgEnding([...runs.map(({ length }) => [RUN_TYPE.zlib, 2048, length]), [2, 2 ** 31, 0]]);
  const { records, diagnostics } = await listed(bytes(Buffer.concat(runs), ending), { limits: { totalSize: 2 ** 22 } });
  expect([records.length, records[0].size, codesOf(diagnostics)]).toEqual([1025, 2 ** 22, ["disk.damaged lost"]]);
});

test("a file that claims a terabyte of free space stops at the limit of expansion", async () => {
  const volume = hfsPlus([{ name: "large", size: 2 ** 40, extents: [[2048, 2 ** 31]] }]);
  const archive = await portable.open(dmg(patched(volume, 1024 + 44, be32(2 ** 32 - 1)), { free: 2 ** 32 }));
  const [item] = await all(archive.items());
  const readThrough = async () => {
    for await (const _ of item.data());
  };
  await expect(readThrough()).rejects.toMatchObject({ code: "limit.expansion" });
});

test.each([
  ["data", { data: "precious".repeat(640) }],
  ["resource fork", { fork: "precious".repeat(640) }],
])(
  "a changed byte in a zlib block is an error for the file whose %s is there, and for no other",
  async (_, content) => {
    const volume = hfsPlus([
      { name: "b", data: "b" },
      { name: "a", ...content },
    ]);
    const image = Buffer.from(dmg(volume, { block: 512, pack: (data) => deflateSync(data, { level: 0 }) }));
    const { files, diagnostics } = await written("unzip", patched(image, image.indexOf("precious"), "P"));
    expect(latin1(files.b)).toBe("b");
    expect(diagnostics).toContainEqual(expect.objectContaining({ severity: "error", path: "a", code: "disk.damaged" }));
  },
);

const SOUND = Buffer.from(dmg(DISK));

test.each([
  ["a table that is not one", patched(SOUND, SOUND.indexOf("bWlza"), "A"), "disk.damaged"],
  ["its start cut off", SOUND.subarray(2000), "disk.damaged"],
  ["an unknown compression", bytes("x", dmgEnding([[0x80000009, 1, 1]])), "entry.method"],
  ["a block of a gigabyte", bytes("x", dmgEnding([[RUN_TYPE.zlib, 2 ** 21, 1]])), "disk.damaged"],
  ["more segments", patched(SOUND, SOUND.length - 512 + 60, be32(2)), "input.unsupported"],
])("a DMG with %s is refused", async (_, image, code) => {
  await expect(listed(image)).rejects.toMatchObject({ code });
});

const DESIGN = [
  { name: ".DS_Store", data: DS_STORE },
  { name: ".VolumeIcon.icns", data: "icns", codes: "icnsicnC" },
  { name: ".background", id: 20 },
  { name: "sky.png", parent: 20, data: "sky", xattrs: { [WHERE_FROMS]: plist(["https://example.com/sky"]) } },
  { name: "App", id: 21 },
  { name: ".Trashes", id: 22 },
  { name: "501", id: 23, parent: 22 },
];

test("the design of a DMG passes the check, though audit says what it reveals, and other junk does not", async () => {
  const { zipfork } = workspace({
    "good.dmg": dmg(hfsPlus(DESIGN)),
    "good.zip": zip([["a.dmg", dmg(hfsPlus(DESIGN))]]),
    "store.dmg": dmg(hfsPlus([...DESIGN, { name: ".DS_Store", parent: 21, data: DS_STORE }])),
    "header.dmg": dmg(hfsPlus([...DESIGN, { name: "._a", parent: 21, data: HEADER }])),
    "stick.img": hfsPlus(DESIGN),
  });
  for (const check of ["check", "strip --check"]) {
    const names = ["good.dmg", "good.zip", "store.dmg", "header.dmg", "stick.img"];
    expect(
      names.map((name) => zipfork(`${check} ${name}`).status),
      check,
    ).toEqual([0, 0, 1, 1, 1]);
  }
  const findings = (await audited(dmg(hfsPlus(DESIGN)))).map(({ path }) => path);
  expect(findings).toEqual(expect.arrayContaining([".DS_Store", ".background/sky.png"]));
});

test("audit passes the link to /Applications at the top of a DMG, and no other link that leads out", async () => {
  const link = (name, data, parent = 2) => ({ name, data, parent, mode: 0o120755 });
  const links = [
    link("Applications", "/Applications"),
    link("up", "/Library/../etc"),
    link("deep", "/Applications", 21),
  ];
  const findings = await audited(dmg(hfsPlus([...DESIGN, ...links])));
  expect(findings.filter(({ code }) => code === "unsafe-path").map(({ path }) => path)).toEqual(["App/deep", "up"]);
});

test("a caller that accepts only a ZIP has a DMG refused before any block is unpacked", async () => {
  const damaged = bytes("x", dmgEnding([[RUN_TYPE.lzfse, 8, 1]]));
  await expect(listed(damaged, { accept: ["zip"] })).rejects.toMatchObject({ code: "input.not-accepted" });
  expect((await listed(SOUND, { accept: ["hfs+"] })).records).toHaveLength(1);
});
