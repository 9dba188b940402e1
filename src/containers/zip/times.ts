// The extra fields that hold true times. The header's own stamp is a wall clock with no zone.
import { u8, u16le, u32le, u64le } from "../../base/bytes.js";
import { EXTRA, extraLength, findExtra } from "./extras.js";

export interface UtcTimes {
  modified: number | null;
  accessed: number | null;
  created: number | null;
}

const STAMP_FLAG = { modified: 1, accessed: 2 } as const;
const NTFS = { tag: 4, modified: 8, accessed: 16, created: 24, length: 32 } as const;
/** Milliseconds from 1601, where Windows time starts, to 1970. */
const WINDOWS_EPOCH = 11_644_473_600_000;

/** Signed by the specification, but a file is far likelier to date from after 2038 than from before 1932. */
function unixTime(bytes: Uint8Array, at: number): number {
  return (u32le(bytes, at) < 0xb8000000 ? u32le(bytes, at) : u32le(bytes, at) | 0) * 1000;
}

function windowsTime(bytes: Uint8Array, at: number): number | null {
  return u64le(bytes, at) === 0 ? null : Math.floor(u64le(bytes, at) / 10_000) - WINDOWS_EPOCH;
}

/** Fills in the times that are still unknown from the fields in `bytes[start..end]`, the best field first. */
export function addUtcTimes(times: UtcTimes, bytes: Uint8Array, start: number, end: number): UtcTimes {
  const stamps = findExtra(bytes, start, end, EXTRA.timestamps);
  // Info-ZIP keeps the flags of all three times centrally but stores only the first, so go by the length. The third
  // is the time of the last status change on Unix, and no creation time.
  let next = stamps + 1;
  for (const name of ["modified", "accessed"] as const) {
    if (stamps < 0 || !(u8(bytes, stamps) & STAMP_FLAG[name]) || next + 4 > stamps + extraLength(bytes, stamps))
      continue;
    times[name] ??= unixTime(bytes, next);
    next += 4;
  }
  for (const id of [EXTRA.oldUnix, EXTRA.pkwareUnix]) {
    const field = findExtra(bytes, start, end, id);
    if (extraLength(bytes, field) < 8) continue;
    times.accessed ??= unixTime(bytes, field);
    times.modified ??= unixTime(bytes, field + 4);
  }
  const ntfs = findExtra(bytes, start, end, EXTRA.ntfs);
  if (extraLength(bytes, ntfs) >= NTFS.length && u16le(bytes, ntfs + NTFS.tag) === 1)
    for (const name of ["modified", "accessed", "created"] as const)
      times[name] ??= windowsTime(bytes, ntfs + NTFS[name]);
  return times;
}
