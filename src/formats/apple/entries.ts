// The names of the entries of an AppleSingle file, and the decoding of those that `MacMetadata` keeps raw.
import { u8, u16be, u32be } from "../../base/bytes.js";
import { decodeMacRoman, decodeUtf8OrMacRoman } from "../../base/text.js";
import { namesOfBits } from "../finder/finder-info.js";
import { findEntry, type MacMetadata } from "../metadata.js";
import { ENTRY } from "./file.js";
import { macToProdos, parseProdosInfo, prodosToMac, prodosTypeName } from "./prodos.js";

const NAMES = new Map([
  [1, "Data Fork"],
  [2, "Resource Fork"],
  [3, "Real Name"],
  [4, "Comment"],
  [5, "Icon, B&W"],
  [6, "Icon, Color"],
  [7, "File Info"],
  [8, "File Dates Info"],
  [9, "Finder Info"],
  [10, "Macintosh File Info"],
  [11, "ProDOS File Info"],
  [12, "MS-DOS File Info"],
  [13, "Short Name"],
  [14, "AFP File Info"],
  [15, "Directory ID"],
  [100, "Data Pathname"],
  [0x80444556, "Netatalk device"],
  [0x80494e4f, "Netatalk inode"],
  [0x8053594e, "Netatalk database stamp"],
  [0x8053567e, "Netatalk catalogue id"],
]);

const PRODOS_ACCESS = [
  [0x01, "read"],
  [0x02, "write"],
  [0x04, "invisible"],
  [0x20, "needs-backup"],
  [0x40, "rename"],
  [0x80, "destroy"],
] as const;
const MSDOS_ATTRIBUTES = [
  [0x01, "read-only"],
  [0x02, "hidden"],
  [0x04, "system"],
  [0x08, "volume-label"],
  [0x10, "directory"],
  [0x20, "archive"],
] as const;
const AFP_ATTRIBUTES = [
  [0x001, "invisible"],
  [0x002, "multi-user"],
  [0x004, "system"],
  [0x008, "data-fork-open"],
  [0x010, "resource-fork-open"],
  [0x020, "no-write"],
  [0x040, "needs-backup"],
  [0x080, "no-rename"],
  [0x100, "no-delete"],
  [0x400, "no-copy"],
] as const;

/** What the entries for one home system or another say. Each is null where the file has no such entry. */
export interface SystemInfo {
  readonly macintosh: { locked: boolean; protected: boolean } | null;
  /** From entry 11, or else from a Mac type whose creator is `pdos`, when `access` is null. */
  readonly prodos: {
    type: number;
    typeName: string;
    auxType: number;
    access: string[] | null;
    macType: string;
    macCreator: string;
  } | null;
  readonly msdos: { attributes: string[] } | null;
  readonly afp: { shortName: string | null; attributes: string[] | null; directoryId: number | null } | null;
  readonly dataPathname: string | null;
}

/** Null for an id that nobody has published. */
export function entryName(id: number): string | null {
  return NAMES.get(id) ?? null;
}

export function entryLabel(id: number): string {
  const name = entryName(id);
  return name ? `entry ${id} (${name})` : `entry ${id}`;
}

export function isProtected(metadata: MacMetadata): boolean {
  const entry = findEntry(metadata, ENTRY.macintoshInfo);
  return entry !== undefined && (u8(entry, 3) & 2) !== 0;
}

export function dataPathnameBytes(metadata: MacMetadata): Uint8Array | undefined {
  const entry = findEntry(metadata, ENTRY.dataPathname);
  return entry?.subarray(2, 2 + u16be(entry, 0));
}

export function dataPathname(metadata: MacMetadata): string | null {
  const bytes = dataPathnameBytes(metadata);
  return bytes ? decodeUtf8OrMacRoman(bytes) : null;
}

function prodosOf(metadata: MacMetadata): SystemInfo["prodos"] {
  const entry = findEntry(metadata, ENTRY.prodosInfo);
  const { finderInfo } = metadata;
  const info = entry && parseProdosInfo(entry);
  const type =
    info ?? (finderInfo && decodeMacRoman(finderInfo.subarray(4, 8)) === "pdos" ? macToProdos(finderInfo) : null);
  if (!type) return null;
  const codes = decodeMacRoman(prodosToMac(type));
  return {
    type: type.type,
    typeName: prodosTypeName(type.type),
    auxType: type.auxType,
    access: info ? namesOfBits(info.access, PRODOS_ACCESS) : null,
    macType: codes.slice(0, 4),
    macCreator: codes.slice(4),
  };
}

export function systemInfo(metadata: MacMetadata): SystemInfo {
  const read = <T>(id: number, decode: (entry: Uint8Array) => T): T | null => {
    const entry = findEntry(metadata, id);
    return entry ? decode(entry) : null;
  };
  const afp = {
    shortName: read(ENTRY.shortName, decodeMacRoman),
    attributes: read(ENTRY.afpInfo, (entry) => namesOfBits(u32be(entry, 0), AFP_ATTRIBUTES)),
    directoryId: read(ENTRY.directoryId, (entry) => u32be(entry, 0)),
  };
  return {
    // Apple's own `applesingle` writes 8 bytes here; the first 4 are the entry that its specification describes.
    macintosh: read(ENTRY.macintoshInfo, (entry) => ({
      locked: (u8(entry, 3) & 1) !== 0,
      protected: isProtected(metadata),
    })),
    prodos: prodosOf(metadata),
    msdos: read(ENTRY.msdosInfo, (entry) => ({ attributes: namesOfBits(u16be(entry, 0), MSDOS_ATTRIBUTES) })),
    afp: Object.values(afp).some((value) => value !== null) ? afp : null,
    dataPathname: dataPathname(metadata),
  };
}
