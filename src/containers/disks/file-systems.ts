// The file systems that zipfork reads, and those that it can only name.
import { hasSignature } from "../../base/bytes.js";
import type { FileSystem } from "./disk.js";
import { isHfs, readHfs } from "./hfs.js";
import { isHfsPlus, readHfsPlus } from "./hfs-plus.js";
import { isMfs, readMfs } from "./mfs.js";
import { HEADER_AT } from "./volume.js";

/** Where the volume descriptors of a disc start. */
const DESCRIPTORS_AT = 32_768;

function startsWith(signature: string): FileSystem["matches"] {
  return (header) => hasSignature(header, signature);
}

/** The first row that matches a volume wins. */
// biome-ignore format: a row for each file system
export const FILE_SYSTEMS: readonly FileSystem[] = [
  { id: "hfs", title: "an HFS disk image", headerAt: HEADER_AT, matches: isHfs, read: readHfs },
  { id: "mfs", title: "an MFS disk image", headerAt: HEADER_AT, matches: isMfs, read: readMfs },
  { id: "apfs", title: "an APFS disk image", headerAt: 32, matches: startsWith("NXSB\0\x10\0\0") },
  { id: "hfs+", title: "an HFS Plus disk image", headerAt: HEADER_AT, matches: isHfsPlus, read: readHfsPlus },
  { id: "iso-9660", title: "an ISO 9660 disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\x01CD001\x01"), titleAsHybrid: "an ISO 9660 file system" },
  { id: "udf", title: "a UDF disc image", headerAt: DESCRIPTORS_AT, matches: startsWith("\0BEA01\x01") },
];
