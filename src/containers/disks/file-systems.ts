// The tables of file systems and partition maps. A row loads its reader once a disk has its mark.
import { hasSignature } from "../../base/bytes.js";
import type { EngineWithVolumes, OutsideSystem } from "../files/forked-files.js";
import { type FileSystem, type PartitionMap, SECTOR } from "./disk.js";
import {
  DESCRIPTORS_AT,
  HEADER_AT,
  isGpt,
  isHfs,
  isHfsPlus,
  isMbrWithHfs,
  isMfs,
  startsWithAppleMap,
} from "./marks.js";

function bySevenZip(id: OutsideSystem): Pick<FileSystem, "id" | "program" | "read"> {
  return {
    id,
    program: "7zz",
    read: async (volume, context) => (context.engine as EngineWithVolumes).readVolume?.(id, volume, context) ?? null,
  };
}

function startsWith(signature: string): FileSystem["matches"] {
  return (header) => hasSignature(header, signature);
}

/** The first row that matches a volume wins. */
// biome-ignore format: a row for each file system
export const FILE_SYSTEMS: readonly FileSystem[] = [
  { id: "hfs", title: "an HFS disk image", headerAt: HEADER_AT, matches: isHfs, read: async (...given) => (await import("./hfs.js")).readHfs(...given) },
  { id: "mfs", title: "an MFS disk image", headerAt: HEADER_AT, matches: isMfs, read: async (...given) => (await import("./mfs.js")).readMfs(...given) },
  { ...bySevenZip("apfs"), title: "an APFS disk image", headerAt: 32, matches: startsWith("NXSB\0\x10\0\0") },
  { id: "hfs+", title: "an HFS Plus disk image", headerAt: HEADER_AT, matches: isHfsPlus, read: async (...given) => (await import("./hfs-plus.js")).readHfsPlus(...given) },
  { ...bySevenZip("iso-9660"), title: "an ISO 9660 disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\x01CD001\x01"), titleAsHybrid: "an ISO 9660 file system" },
  { ...bySevenZip("udf"), title: "a UDF disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\0BEA01\x01") },
];

/** The first row that matches a disk wins. */
// biome-ignore format: a row for each map
export const PARTITION_MAPS: readonly PartitionMap[] = [
  { id: "apple-map", title: "a disk image with an Apple partition map", headerAt: 0, matches: startsWithAppleMap, read: async (disk) => (await import("./partitions.js")).readAppleMap(disk) },
  { id: "gpt", title: "a disk image with a GUID partition map", headerAt: SECTOR, matches: isGpt, read: async (disk) => (await import("./partitions.js")).readGpt(disk) },
  { id: "mbr", title: "a disk image with a master boot record", headerAt: 0, matches: isMbrWithHfs, read: async (disk) => (await import("./partitions.js")).readMbr(disk) },
];
