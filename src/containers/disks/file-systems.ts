// The file systems that zipfork reads, by itself or through 7-Zip.
import { hasSignature } from "../../base/bytes.js";
import type { EngineWithVolumes, FileSystem, OutsideSystem } from "./disk.js";
import { isHfs, readHfs } from "./hfs.js";
import { isHfsPlus, readHfsPlus } from "./hfs-plus.js";
import { DESCRIPTORS_AT } from "./iso-9660.js";
import { isMfs, readMfs } from "./mfs.js";
import { HEADER_AT } from "./volume.js";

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
  { id: "hfs", title: "an HFS disk image", headerAt: HEADER_AT, matches: isHfs, read: readHfs },
  { id: "mfs", title: "an MFS disk image", headerAt: HEADER_AT, matches: isMfs, read: readMfs },
  { ...bySevenZip("apfs"), title: "an APFS disk image", headerAt: 32, matches: startsWith("NXSB\0\x10\0\0") },
  { id: "hfs+", title: "an HFS Plus disk image", headerAt: HEADER_AT, matches: isHfsPlus, read: readHfsPlus },
  { ...bySevenZip("iso-9660"), title: "an ISO 9660 disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\x01CD001\x01"), titleAsHybrid: "an ISO 9660 file system" },
  { ...bySevenZip("udf"), title: "a UDF disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\0BEA01\x01") },
];
