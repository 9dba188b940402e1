import { u8, u16be, u32be } from "../../base/bytes.js";
import { FormatError, UnsupportedError } from "../../base/errors.js";
import { ByteReader } from "../../base/reader.js";
import { decodeMacRoman, decodeUtf8, decodeUtf8OrMacRoman, decodeUtf16be } from "../../base/text.js";

/** Where an alias or a bookmark points, and what else it gives away. */
export interface LinkTarget {
  /** A POSIX path where the link has one, else a classic `Volume:folder:file` path, else the bare name. */
  path: string | null;
  volume: string | null;
  /** The account that made the link, or that signed in to the server. */
  user: string | null;
  server: string | null;
}

// Every version starts with four bytes for the application's use, then these 16-bit fields.
const FIELD = { size: 4, version: 6, kind: 8 } as const;
const KIND_FOLDER = 1;
// Only version 2 has names among its fixed fields: Pascal strings in fields of a set width.
const VOLUME_NAME = { at: 10, longest: 27 } as const;
const TARGET_NAME = { at: 50, longest: 63 } as const;
const TAGS_AT: Readonly<Record<number, number>> = { 2: 150, 3: 58 };
const VERSION_3_VOLUME_DATE = 10;

const TAG = {
  end: -1,
  classicPath: 2,
  server: 4,
  user: 5,
  unicodeName: 14,
  unicodeVolume: 15,
  posixPath: 18,
  mountPoint: 19,
} as const;
const TAG_HEADER_SIZE = 4;

/** Whether a file of `size` bytes that starts with `head` (64 bytes are enough) is one alias record. */
export function looksLikeAliasRecord(head: Uint8Array, size: number): boolean {
  const version = u16be(head, FIELD.version);
  const tagsAt = TAGS_AT[version];
  if (tagsAt === undefined || head.length <= TARGET_NAME.at) return false;
  // There is no magic number, so the record's own size has to serve as one.
  if (u16be(head, FIELD.size) !== size || size < tagsAt || u16be(head, FIELD.kind) > KIND_FOLDER) return false;
  // A version 3 date has 64 bits, of which the top 16 stay zero until 2040.
  if (version === 3) return u32be(head, VERSION_3_VOLUME_DATE) <= 0xffff;
  return [VOLUME_NAME, TARGET_NAME].every(({ at, longest }) => u8(head, at) > 0 && u8(head, at) <= longest);
}

/** Reads a version 2 or 3 alias record, as found in `alis` resources and `.DS_Store` files. */
export function parseAliasRecord(bytes: Uint8Array): LinkTarget {
  const reader = new ByteReader(bytes, "alias record");
  const size = reader.seek(FIELD.size).u16();
  const version = reader.u16();
  const tagsAt = TAGS_AT[version];
  if (tagsAt === undefined) {
    throw new UnsupportedError("alias.version", `the alias record has version ${version}, not 2 or 3`, { version });
  }
  if (size < tagsAt) {
    throw new FormatError("alias.too-short", `the alias record says that it has only ${size} bytes`, { size });
  }
  // What follows the record belongs to the application that made it.
  const tags = readTags(new ByteReader(bytes.subarray(0, size), "alias record").seek(tagsAt));

  const text = (tag: number, decode: (value: Uint8Array) => string): string | null => {
    const value = tags.get(tag);
    return (value && decode(value).replaceAll("\0", "")) || null;
  };
  const fixedName = ({ at, longest }: { at: number; longest: number }): string | null =>
    (version === 2 && decodeMacRoman(bytes.subarray(at + 1, at + 1 + Math.min(u8(bytes, at), longest)))) || null;

  const posixPath = text(TAG.posixPath, decodeUtf8);
  return {
    path:
      (posixPath && joinPaths(text(TAG.mountPoint, decodeUtf8) ?? "/", posixPath)) ??
      text(TAG.classicPath, decodeUtf8OrMacRoman) ??
      text(TAG.unicodeName, decodeCountedUtf16) ??
      fixedName(TARGET_NAME),
    volume: text(TAG.unicodeVolume, decodeCountedUtf16) ?? fixedName(VOLUME_NAME),
    user: text(TAG.user, decodeUtf8OrMacRoman),
    server: text(TAG.server, decodeUtf8OrMacRoman),
  };
}

/** A tag that is cut short ends the list, since the names before it are still worth having. */
function readTags(reader: ByteReader): Map<number, Uint8Array> {
  const tags = new Map<number, Uint8Array>();
  while (reader.remaining >= TAG_HEADER_SIZE) {
    const tag = reader.i16();
    const length = reader.u16();
    if (tag === TAG.end || length > reader.remaining) break;
    tags.set(tag, reader.bytes(length));
    reader.skip(Math.min(length % 2, reader.remaining));
  }
  return tags;
}

function decodeCountedUtf16(value: Uint8Array): string {
  return decodeUtf16be(value.subarray(2, 2 + 2 * u16be(value, 0)));
}

/** The path within a volume starts with a slash on some volumes and not on others. */
function joinPaths(mountPoint: string, path: string): string {
  return `${mountPoint.replace(/\/$/, "")}/${path.replace(/^\//, "")}`;
}
