// Finds the volumes in a disk image, and makes one read-only container of their files.
import { hasSignature, isZero } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { type Diagnostic, diagnose, warning } from "../../base/diagnostics.js";
import { FormatError, settle, ZipforkError } from "../../base/errors.js";
import { type Source, sliceSource } from "../../base/source.js";
import { formatSize } from "../../base/words.js";
import { type ForkedFileSet, ForkedFiles } from "../files/forked-files.js";
import type { FileStart, InputFormat, Recognised } from "../input-format.js";
import { isSearchable } from "../searchable.js";
import { checkSectors, isDiskCopy, sectorsOf } from "./disk-copy.js";
import { readHfs, wrapsHfsPlus } from "./hfs.js";
import { readMfs } from "./mfs.js";
import { HFS_PLUS, ISO_9660, otherDiskKind, showsOtherDisk } from "./other-disks.js";
import { type Partition, readPartitions, startsWithPartitionMap } from "./partitions.js";
import { damagedDisk, HEADER_AT, SECTOR, segmentFor, Volume, volumeKind } from "./volume.js";

interface VolumeFiles extends ForkedFileSet {
  readonly name: string;
}

/** A volume's files, a description of a disk that zipfork cannot read, or null if it is not a disk. */
type Found = VolumeFiles | string | null;

const READERS = { hfs: readHfs, mfs: readMfs } as const;

function shortImage({ missingBytes }: Volume): string {
  return `the image lacks ${formatSize(missingBytes)} of its volume: it is cut short, or Disk Copy 6 compressed it`;
}

async function readVolume(source: Source, context: Context): Promise<Found> {
  const header = await source.read(HEADER_AT, SECTOR);
  const format = volumeKind(header);
  if (!format) return otherDiskKind(source);
  if (format === "hfs" && wrapsHfsPlus(header)) return HFS_PLUS;
  const volume = new Volume(source, header, context);
  await READERS[format](volume).catch((error: unknown) => {
    throw error instanceof FormatError && volume.missingBytes > 0 ? damagedDisk(shortImage(volume)) : error;
  });
  const { name, files, diagnostics } = volume;
  if (volume.missingBytes > 0) diagnostics.unshift(warning("disk.short", null, shortImage(volume)));
  return { name, format, keptIn: format.toUpperCase(), files, diagnostics };
}

function unread(what: string): Diagnostic {
  return diagnose("error", null, { code: "disk.unread", message: `it also holds ${what}, which is not read` });
}

/** `taken` has the ranges of the partitions read so far. Overlapping ones would let a small image hold endless files. */
async function readPartition(
  disk: Source,
  { type, places }: Partition,
  taken: Partition["places"][number][],
  context: Context,
): Promise<VolumeFiles | string> {
  for (const { start, size } of places) {
    if (taken.some((other) => start < other.start + other.size && other.start < start + size)) continue;
    const found = await readVolume(sliceSource(disk, start, Math.max(0, Math.min(size, disk.size - start))), context);
    if (!found) continue;
    taken.push({ start, size });
    return found;
  }
  return `a partition of the type ${type}`;
}

/** With several volumes, each is a folder. */
function together(volumes: readonly VolumeFiles[]): Pick<VolumeFiles, "files" | "diagnostics"> {
  if (volumes.length === 1) return volumes[0] as VolumeFiles;
  const folders = volumes.map(({ name }, at) => {
    const isTaken = volumes.findIndex((other) => other.name === name) < at;
    return segmentFor(isTaken ? `${name} (${at + 1})` : name);
  });
  return {
    files: volumes.flatMap(({ files }, at) => files.map((file) => ({ ...file, name: `${folders[at]}/${file.name}` }))),
    diagnostics: volumes.flatMap(({ diagnostics }, at) =>
      diagnostics.map((one) => ({ ...one, path: one.path === null ? `${folders[at]}` : `${folders[at]}/${one.path}` })),
    ),
  };
}

async function readPartitioned(disk: Source, head: Uint8Array, context: Context): Promise<Found> {
  const [volumes, others, failures, taken]: [VolumeFiles[], string[], ZipforkError[], []] = [[], [], [], []];
  for (const partition of await readPartitions(disk, head)) {
    const found = await settle(readPartition(disk, partition, taken, context));
    if (found instanceof ZipforkError) failures.push(found);
    else if (typeof found === "string") others.push(found);
    else volumes.push(found);
  }
  const [first] = volumes;
  if (!first && failures[0]) throw failures[0];
  if (!first) return others[0]?.replace(/^a partition/, "a disk image with a partition") ?? null;
  const { files, diagnostics } = together(volumes);
  const failed = failures.map(({ code, message }) =>
    diagnose("error", null, { code, message: `one of its partitions cannot be read: ${message}` }),
  );
  return { ...first, files, diagnostics: [...diagnostics, ...failed, ...others.map(unread)] };
}

function recognised(found: Found, more: readonly Diagnostic[], { limits }: Context): Recognised | null {
  if (found === null || typeof found === "string") return found === null ? null : { unopened: found };
  return { container: new ForkedFiles({ ...found, diagnostics: [...more, ...found.diagnostics] }, limits) };
}

export const DISK_COPY: InputFormat = {
  sniff: ({ head }) => (isDiskCopy(head) ? "yes" : "no"),
  async open({ source, head }, context) {
    const sectors = sectorsOf(source, head);
    const found = (await readVolume(sectors, context)) ?? "a Disk Copy image of a disk that is neither HFS nor MFS";
    return recognised(found, await checkSectors(sectors, head), context);
  },
};

/** A disk is whole sectors long. One that was cut short still starts with boot blocks, or with zeros in their place. */
function mayBeDisk(start: FileStart): boolean {
  const { head, size, wasNamed } = start;
  if (size <= HEADER_AT) return false;
  return (wasNamed || size % SECTOR === 0 || hasSignature(head, "LK") || isZero(head, 0, 16)) && isSearchable(start);
}

export const RAW_DISK: InputFormat = {
  sniff: (start) => (mayBeDisk(start) || startsWithPartitionMap(start.head) ? "maybe" : "no"),
  hasClue: (stretch, offset) =>
    (offset === 0 && startsWithPartitionMap(stretch)) ||
    (offset <= HEADER_AT && volumeKind(stretch.subarray(HEADER_AT - offset)) !== null) ||
    showsOtherDisk(stretch, offset),
  async open({ source, head }, context) {
    const partitioned = startsWithPartitionMap(head) ? await readPartitioned(source, head, context) : null;
    const found = partitioned ?? (await readVolume(source, context));
    // A hybrid CD shows other systems a second set of files, which need not be the same.
    const isHybrid = found !== null && (await otherDiskKind(source)) === ISO_9660;
    return recognised(found, isHybrid ? [unread("an ISO 9660 file system")] : [], context);
  },
};
