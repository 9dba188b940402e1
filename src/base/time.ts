// Times are milliseconds since 1970, or null when unknown. A time stored without a zone is taken as UTC, so that
// no result depends on the machine.

/** Seconds from 1904, where classic Mac time starts, to 1970. */
const MAC_EPOCH = 2_082_844_800;

const DAY = 86_400_000;

/** ISO 8601 in UTC, with a fraction only where there is one. Null for a time that no calendar holds. */
export function isoTime(time: number | null): string | null {
  if (time === null || !(time >= -62_167_219_200_000 && time < 253_402_300_800_000)) return null;
  return new Date(Math.floor(time)).toISOString().replace(".000Z", "Z");
}

export function fromMacTime(seconds: number): number | null {
  return seconds === 0 ? null : (seconds - MAC_EPOCH) * 1000;
}

/** Zero, which means unknown, for a time outside 1904 to 2040. */
export function toMacTime(time: number | null): number {
  const seconds = time === null ? 0 : Math.floor(time / 1000) + MAC_EPOCH;
  return seconds > 0 && seconds < 2 ** 32 ? seconds : 0;
}

/** What a clock in this machine's zone shows at `time`, as if that were UTC. Programs expect it in a ZIP's MS-DOS field. */
export function wallClock(time: number): number {
  return time - new Date(time).getTimezoneOffset() * 60_000;
}

/** The reverse of `wallClock`. */
export function fromWallClock(clock: number): number {
  const at = new Date(clock);
  return new Date(
    at.getUTCFullYear(),
    at.getUTCMonth(),
    at.getUTCDate(),
    0,
    0,
    0,
    clock - Math.floor(clock / DAY) * DAY,
  ).getTime();
}

export function fromDosTime(date: number, time: number): number | null {
  if (date === 0) return null;
  return Date.UTC(1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31, time >> 11, (time >> 5) & 63, (time & 31) * 2);
}

/** Zeros for a time outside 1980 to 2107. */
export function toDosTime(time: number | null): { date: number; time: number } {
  const at = new Date(time ?? 0);
  const year = at.getUTCFullYear() - 1980;
  if (!(year >= 0 && year < 128)) return { date: 0, time: 0 };
  return {
    date: (year << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate(),
    time: (at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1),
  };
}
