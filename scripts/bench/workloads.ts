// The archives that the speed targets are stated on: Finder-style, with a header for every file.
import { execFileSync } from "node:child_process";
import { closeSync, copyFileSync, existsSync, mkdirSync, openSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeResourceFork } from "../../src/index.js";
import { FinderZip, finderHeader, stringListPlist } from "../finder-zip.js";
import { Random } from "../random.js";

const WORKLOADS = {
  small: { files: 100, size: 4_000 },
  many: { files: 30_000, size: 1_500 },
  "huge-count": { files: 300_000, size: 300 },
  big: { files: 250, size: 4_000_000 },
} as const;
type OneArchive = keyof typeof WORKLOADS;
/** `collection` is a folder of copies of `small`. An unpacked archive is the folder that Info-ZIP makes of it. */
export type Workload = OneArchive | "collection" | `${OneArchive}-unpacked`;

const COPIES = 1000;

const FILES_IN_FOLDER = 200;
const DS_STORE = Buffer.from("\0\0\0\x01Bud1".padEnd(128, "\0"));

function quarantine(agent: string, seconds: number): Uint8Array {
  return Buffer.from(`q/0083;${seconds.toString(16)};${agent};5E0C1A52-7B1D-4C0E-9A43-2F6D8B7C1E90\0`);
}

/** Half are alike, as those of one download are. One in ten has an address, and one in a hundred a fork. */
function headerFor(index: number, random: Random): Uint8Array {
  if (index % 2 === 1) return finderHeader({ xattrs: { "com.apple.quarantine": quarantine("Safari", 1_700_000_000) } });
  const xattrs: Record<string, Uint8Array> = {
    "com.apple.quarantine": quarantine("Google\\x20Chrome", 1_600_000_000 + index),
  };
  if (index % 10 === 0) {
    const address = `https://downloads.example.com/${random.bytes(8).toString("hex")}`;
    xattrs["com.apple.metadata:kMDItemWhereFroms"] = stringListPlist([address, "https://example.com/"]);
  }
  if (index % 100 !== 0) return finderHeader({ xattrs });
  // An editor's state, so that the guard has a fork to judge and lets it go.
  const fork = writeResourceFork([
    { type: "MPSR", id: 1005, name: null, attributes: 0, data: Buffer.alloc(72) },
    { type: "BBST", id: 128, name: null, attributes: 0, data: random.bytes(2000) },
  ]);
  return finderHeader({ xattrs, fork, codes: "TEXTttxt" });
}

function fill(zip: FinderZip, workload: OneArchive): void {
  const { files, size } = WORKLOADS[workload];
  const random = new Random(1);
  const words = Array.from({ length: 500 }, () => random.bytes(1 + random.below(4)).toString("hex"));
  const text = Buffer.from(Array.from({ length: 40_000 }, () => random.pick(words)).join(" "));
  // Large files are like photos and video, which do not compress.
  const noise = size > text.length ? random.bytes(size) : null;
  zip.addFolder("project");
  for (let index = 0; index < files; index++) {
    const folder = `project/part-${String(Math.floor(index / FILES_IN_FOLDER)).padStart(4, "0")}`;
    if (index % FILES_IN_FOLDER === 0) {
      zip.addFolder(folder);
      zip.add(`${folder}/.DS_Store`, DS_STORE);
      zip.addFolder(`__MACOSX/${folder}`);
    }
    const data = noise
      ? Buffer.concat([Buffer.from(String(index)), noise])
      : text.subarray(random.below(text.length - size)).subarray(0, size);
    zip.addWithHeader(
      `${folder}/file-${String(index).padStart(6, "0")}.dat`,
      data,
      headerFor(index, random),
      noise ? 0 : 6,
    );
  }
  zip.finish();
}

function writeArchive(path: string, workload: OneArchive): void {
  const fd = openSync(path, "w");
  fill(new FinderZip((bytes) => writeFileSync(fd, bytes)), workload);
  closeSync(fd);
}

function writeCollection(path: string, original: string): void {
  mkdirSync(path, { recursive: true });
  for (let copy = 0; copy < COPIES; copy++) copyFileSync(original, join(path, `${copy}.zip`));
}

/** Makes the workload in `folder`, unless an earlier run has, and returns its name there. */
export function makeWorkload(folder: string, workload: Workload): string {
  const name = workload in WORKLOADS ? `${workload}.zip` : workload;
  const path = join(folder, name);
  if (existsSync(path)) return name;
  const made = (original: string): string => join(folder, makeWorkload(folder, original as OneArchive));
  if (workload in WORKLOADS) writeArchive(`${path}.part`, workload as OneArchive);
  else if (workload === "collection") writeCollection(`${path}.part`, made("small"));
  else execFileSync("unzip", ["-qo", made(workload.replace("-unpacked", "")), "-d", `${path}.part`]);
  renameSync(`${path}.part`, path);
  return name;
}
