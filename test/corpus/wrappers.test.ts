// Real wrappers, headers and forks. The expected values are those of the corpus's manifest.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { bytes } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { itemsOf, shown } from "../support/library.js";
import { CORPUS, testWith } from "../support/tools.js";

const ids = (...list) => list.map((id) => ({ id }));
const named = (...types) => expect.arrayContaining(types.map((type) => expect.objectContaining({ type })));

testWith("corpus").each([
  [
    "single/v1-prodos-gshk.as",
    {
      home: "ProDOS",
      entries: ids(7, 4, 3, 2, 1),
      comment: null,
      resourceCount: null,
      prodos: { type: 0x50, auxType: 0x5445 },
    },
  ],
  [
    "single/v2-little-endian.as",
    { realName: expect.stringMatching(/^nl-test–ﬁ/), dates: { created: null, modified: null } },
  ],
  [
    "single/v2-utf8-name-no-fork.as",
    { realName: "hello•↗", entries: [...ids(3, 8, 9), { id: 10, size: 8 }, { id: 1 }], resourceForkSize: 0 },
  ],
  [
    "single/v2-slash-colon-backslash-name.as",
    { realName: "face/off:dir\\name", resourceForkSize: 27, resourceCount: null },
  ],
  ["single/v2-no-finder-info.as", { entries: ids(3, 8, 11, 1), finderInfo: null }],
  ["single/font-suitcase.as", { type: "FFIL", creator: "DMOV", size: 0 }],
  ["single/many-resource-types.as", { type: "rsrc", creator: "Rzil", resourceCount: 21 }],
  ["single/stuffit-twin.as", { type: "SIT5", entries: ids(8, 9, 10, 3, 4, 2, 1) }],
  [
    "double/4096-finder-comment-tags.macos",
    {
      resourceForkSize: 286,
      resourceCount: 0,
      xattrs: expect.arrayContaining([expect.objectContaining({ value: ["https://exiftool.org/test/sample.jpg"] })]),
    },
  ],
  [
    "double/4096-quarantine/._gladys.png",
    { resourceCount: 0, xattrs: [{ name: "com.apple.quarantine", error: null }, { value: [] }] },
  ],
  ["double/4096-empty-attr/._Release.Notes", { type: "TEXT", creator: "pdos", xattrs: [] }],
  ["double/padded-with-fork/._gshk.docs", { resourceForkSize: 575, resources: named("MPSR", "ckid") }],
  ["double/six-entries/._Installer Disk 1.image", { type: "dImg", entries: ids(3, 8, 9, 11, 1, 2) }],
  ["double/percent-prefix/%alt-ext1", { status: "paired", size: 8, entries: ids(3, 8, 9, 11, 1) }],
  ["double/rsrc-suffix/alt-ext2", { status: "paired", size: 16, format: "AppleDouble 2" }],
  ["double/executor-styled-text/About Freeware", { entries: ids(10, 8, 9, 2), resources: named("styl", "wrct") }],
  [
    "double/executor-escaped-name/%PowerMac5200%2F75LC",
    { size: 1454, realName: "PowerMac5200/75LC", resourceForkSize: 0 },
  ],
  ["double/netatalk2/.AppleDouble/.Parent", { kind: "directory", entries: { length: 13 } }],
  ["double/netatalk2/requirements.txt", { size: 17, entries: { length: 13 } }],
  [
    "double/netatalk3-picture/testfile.PICT",
    { type: null, finderInfo: { flags: expect.arrayContaining(["custom-icon"]) }, resourceCount: 11 },
  ],
  ["double/netatalk3-stuffit-twin/testfile.stuffit651_dlx.macx1.sit", { type: "brok", resourceForkSize: 310 }],
  ["rsrc/empty-286.rsrc", { resourceCount: 0 }],
  ["rsrc/four-strings.rsrc", { resourceCount: 4 }],
  ["rsrc/text-clipping.rsrc", { resources: named("utxt", "utf8", "TEXT", "drag") }],
  ["rsrc/bitmap-font.dfont", { resources: named("NFNT", "FOND") }],
  ["rsrc/type1-font.lwfn", { resources: named("POST") }],
  ["other/macbinary1-text.bin", { format: "MacBinary I", type: "TEXT", creator: "R*ch" }],
  ["other/macbinary2-text.bin", { format: "MacBinary II", type: "TEXT", creator: "R*ch" }],
  ["other/macbinary3-font-suitcase.bin", { format: "MacBinary III", type: "FFIL", size: 0 }],
])("%s reads as described", async (name, expected) => {
  expect((await shown(join(CORPUS, name))).records).toMatchObject([expected]);
});

testWith("corpus")("a ._ file that is not AppleDouble is no input", async () => {
  await expect(shown(join(CORPUS, "double/not-appledouble/._not_adf"))).rejects.toMatchObject({
    code: "input.unknown",
  });
});

testWith("corpus").each([
  [
    ["single/stuffit-twin.as", "other/stuffit-twin.bin", "other/stuffit-twin.hqx", "double/netatalk3-stuffit-twin"],
    /\.sit$/,
  ],
  [
    ["single/many-resource-types.as", "rsrc/many-resource-types.rsrc", "zip/fork-only-many-resource-types.zip"],
    /types$|testdata\.rsrc$/,
  ],
  [["single/font-suitcase.as", "zip/fork-only-font-suitcases.zip"], /ETBook-Expert\.suit$/],
])("the twins %o have the same forks", async (names, pattern) => {
  const forks = [];
  for (const name of names) {
    const { data, metadata } = (await itemsOf(join(CORPUS, name))).find(({ path }) => pattern.test(path));
    forks.push(Buffer.from(bytes(data, "|", metadata.resourceFork)).toString("base64"));
  }
  expect([new Set(forks).size, forks[0].length > 1000]).toEqual([1, true]);
});

testWith("corpus", "tar")("GNU tar extracts every stripped tar with no warning and no metadata", () => {
  for (const name of readdirSync(join(CORPUS, "tar"))) {
    const { zipfork, tool, tree } = workspace();
    expect(zipfork(["strip", join(CORPUS, "tar", name), "-o", "a.tgz"]).status).toBe(0);
    expect(tool("tar", ["-xf", "a.tgz"])).toMatchObject({ status: 0, err: "" });
    expect([tree().join(), zipfork("list --json a.tgz").out]).toEqual([expect.not.stringMatching(/\._|DS_Store/), ""]);
  }
});
