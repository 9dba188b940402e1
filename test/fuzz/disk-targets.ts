// The disk images and old archives, with small sound ones to spoil.
import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { ZipforkError } from "../../src/index.js";
import { be32, bytes, resourceFork, zeros } from "../support/bytes.js";
import { diskCopy, hfs, mfs, partitioned } from "../support/disks.js";
import { all, using } from "../support/library.js";
import {
  compressed,
  dmg,
  fileLink,
  folderLink,
  GUID,
  gpt,
  hfsPlus,
  mbr,
  PRIVATE_FOLDERS,
  wrapped,
} from "../support/modern-disks.js";
import { compactPro } from "../support/old-archives.js";
import { limits } from "./limits.js";

const FILES = [
  { name: "a/b", data: "x".repeat(2100), fork: "y" },
  { name: "..", fork: "z".repeat(600) },
];
const HFS = hfs([...FILES, { name: "d", id: 16 }, { name: "e", id: 17, parent: 16 }, { name: "f", parent: 17 }]);
const [SMALL_HFS, MFS] = [hfs([{ name: "a", data: "x" }]), mfs(FILES)];
const OLD_MAP = bytes("ER", zeros(510), "TS", be32(2, MFS.length / 512), "TFS1", zeros(498), MFS);

const plus = (entries) => hfsPlus(entries, { nodeSize: 1024 });
const SMALL_PLUS = plus([{ name: "a", data: "x" }]);
const LINKS = [
  { name: "iNode7", parent: 18, data: "x" },
  { name: "dir_30", id: 30, parent: 19 },
  fileLink("a", 7),
  fileLink("b", 7, 30),
  folderLink("c", 30),
  folderLink("d", 30),
];
const CHUNKS = [deflateSync(zeros(2 ** 16)), bytes([0xff], "end")];
const COMPRESSED = [
  [compressed("a", 3, 2 ** 16, CHUNKS.slice(0, 1)), compressed("b", 1, 1, ["x"]), compressed("c", 7, 1, ["\x06x"])],
  [compressed("a", 4, 2 ** 16 + 3, CHUNKS), compressed("b", 10, 1, ["\xccx"]), compressed("c", 12, 1, ["\xffx"])],
];

/** Each fork is as long as the disk says, or fails, and the disk gives no more than `most`. */
function readWithin(most, input) {
  return using(input, { limits }, async (archive) => {
    let total = 0;
    for await (const item of archive.items()) {
      const data = await all(item.data()).catch((error) => assert.ok(error instanceof ZipforkError, error));
      if (data) assert.equal(bytes(...data).length, item.size ?? 0);
      total += (data ? item.size : 0) + (item.metadata?.resourceFork.length ?? 0);
    }
    assert.ok(total <= most, "the files are larger than the disk allows");
  });
}

const readAll = (input) => readWithin(4 * input.length, input);
/** For disks with compression or hard links, which only the limits bound. */
const readPacked = (input) => readWithin(Number.POSITIVE_INFINITY, input);

export const DISK_TARGETS = {
  "hfs-plus": {
    seeds: [
      plus([{ name: "a", data: "x".repeat(4200), fork: "y", xattrs: { b: "c", d: "e".repeat(4200) } }]),
      plus([...PRIVATE_FOLDERS, ...LINKS]),
      wrapped(SMALL_PLUS),
    ],
    run: readPacked,
  },
  decmpfs: { seeds: COMPRESSED.map(plus), run: readPacked },
  dmg: {
    // Mutations seldom make sense in base64, so most seeds have their table in a resource map.
    seeds: [
      dmg(SMALL_PLUS),
      ...["zlib", "adc", "raw"].map((method) => dmg(SMALL_PLUS, { method, block: 1024, asResource: resourceFork })),
    ],
    run: readPacked,
  },
  gpt: {
    seeds: [
      gpt([
        [GUID.efi, bytes(zeros(82), "FAT32", zeros(425))],
        [GUID.hfs, SMALL_PLUS],
      ]),
      bytes(mbr([[0xaf, 1, SMALL_PLUS.length / 512]]), SMALL_PLUS),
    ],
    run: readPacked,
  },
  "compact-pro": { seeds: [compactPro({ name: "a", data: "x", fork: "y" })], run: readAll },
  hfs: { seeds: [HFS, SMALL_HFS], run: readAll },
  mfs: { seeds: [MFS], run: readAll },
  "disk-wrappers": {
    seeds: [
      diskCopy(SMALL_HFS),
      diskCopy(MFS),
      partitioned([
        ["Apple_HFS", SMALL_HFS],
        ["Apple_MFS", MFS],
      ]),
      partitioned([["Apple_HFS", SMALL_HFS]], 2048),
      OLD_MAP,
    ],
    run: readAll,
  },
};
