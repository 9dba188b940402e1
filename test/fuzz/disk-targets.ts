// The disk images and old archives, with small sound ones to spoil.
import assert from "node:assert/strict";
import { ZipforkError } from "../../src/index.js";
import { be32, bytes, zeros } from "../support/bytes.js";
import { diskCopy, hfs, mfs, partitioned } from "../support/disks.js";
import { all, using } from "../support/library.js";
import { compactPro } from "../support/old-archives.js";
import { limits } from "./limits.js";

const FILES = [
  { name: "a/b", data: "x".repeat(2100), fork: "y" },
  { name: "..", fork: "z".repeat(600) },
];
const HFS = hfs([...FILES, { name: "d", id: 16 }, { name: "e", id: 17, parent: 16 }, { name: "f", parent: 17 }]);
const [SMALL_HFS, MFS] = [hfs([{ name: "a", data: "x" }]), mfs(FILES)];
const OLD_MAP = bytes("ER", zeros(510), "TS", be32(2, MFS.length / 512), "TFS1", zeros(498), MFS);

/** Each fork is as long as the disk says, or fails, and a disk gives little more than its own size. */
function readAll(input) {
  return using(input, { limits }, async (archive) => {
    let total = 0;
    for await (const item of archive.items()) {
      const data = await all(item.data()).catch((error) => assert.ok(error instanceof ZipforkError, error));
      if (data) assert.equal(bytes(...data).length, item.size ?? 0);
      total += (data ? item.size : 0) + (item.metadata?.resourceFork.length ?? 0);
    }
    assert.ok(total <= 4 * input.length, "the files are larger than the disk");
  });
}

export const DISK_TARGETS = {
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
