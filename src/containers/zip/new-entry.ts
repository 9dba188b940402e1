// How a file, folder or link is recorded in a new ZIP.
import { ByteWriter, NO_BYTES, viewOf } from "../../base/bytes.js";
import { encodePath, hasRawBytes } from "../../base/paths.js";
import { toDosTime, wallClock } from "../../base/time.js";
import { EXTRA, type Extra } from "./extras.js";
import { checkNameLength, FLAG, HOST, METHOD, MODE, type ZipRecord } from "./records.js";
import type { EntryContent } from "./write-entry.js";

export interface NewEntry extends EntryContent {
  readonly path: string;
  readonly kind: "file" | "directory" | "symlink";
  readonly mode: number | null;
  readonly modified: number | null;
}

export function unixMode({ kind, mode }: Pick<NewEntry, "kind" | "mode">): number {
  return MODE[kind] | (mode ?? (kind === "file" ? 0o644 : 0o755));
}

export function storedName({ kind, path }: Pick<NewEntry, "kind" | "path">): Uint8Array {
  const name = encodePath(kind === "directory" ? `${path}/` : path);
  checkNameLength(name);
  return name;
}

/** The modification dates that other programs read back from a ZIP: from the Unix time field, or the MS-DOS one. */
export const ZIP_DATES = { holder: "a ZIP", first: 0, last: Date.UTC(2107, 11, 31) } as const;

const DOS_TIMES = { first: Date.UTC(1980, 0), last: Date.UTC(2107, 11, 31, 23, 59, 58) } as const;
const WINDOWS_EPOCH = Date.UTC(1601, 0);

/** Readers disagree on a Unix time with its top bit set. Before 1932 our own would take it for one after 2038. */
function timeFields(modified: number): Extra[] {
  const seconds = Math.floor(modified / 1000);
  if (seconds < 2 ** 31 && modified >= Date.UTC(1932, 0))
    return [{ id: EXTRA.timestamps, data: Uint8Array.of(1, seconds, seconds >> 8, seconds >> 16, seconds >> 24) }];
  if (modified <= WINDOWS_EPOCH || modified >= Date.UTC(10_000, 0)) return [];
  const data = new ByteWriter().u32le(0).u16le(1).u16le(24).zeros(24).finish();
  // In tenths of a microsecond. The access and creation times stay zero, which means unknown.
  viewOf(data).setBigUint64(8, BigInt(Math.floor(modified) - WINDOWS_EPOCH) * 10_000n, true);
  return [{ id: EXTRA.ntfs, data }];
}

/** Its checksum and packed size are filled in as it is written. */
export interface NewRecord extends ZipRecord {
  crc: number;
  packedSize: number;
}

export function recordOf(entry: NewEntry): NewRecord {
  const modified = entry.modified ?? Date.now();
  const clock = Math.min(Math.max(wallClock(modified) || modified, DOS_TIMES.first), DOS_TIMES.last);
  const { date, time } = toDosTime(clock);
  return {
    madeBy: (HOST.unix << 8) | 45,
    needed: 20,
    flags: hasRawBytes(entry.path) ? 0 : FLAG.utf8,
    method: entry.kind === "file" && entry.size > 0 ? METHOD.deflate : METHOD.stored,
    time,
    date,
    crc: 0,
    packedSize: 0,
    size: entry.size,
    name: storedName(entry),
    extras: timeFields(modified),
    comment: NO_BYTES,
    internal: 0,
    external: unixMode(entry) * 0x10000,
  };
}
