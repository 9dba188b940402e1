// The headers that Netatalk reads from `.AppleDouble`, after its libatalk/adouble/ad_open.c. It refuses a whole header,
// fork included, for one entry that it does not know or that lies past the part that it loads.
import { type MacMetadata, NO_METADATA } from "../metadata.js";
import { entryName } from "./entries.js";
import { type AppleEntry, type AppleFile, ENTRY, tableSize } from "./file.js";
import { buildAppleFile } from "./write.js";

/** Everything but the fork lies within this many bytes. */
const LOADED = 741;
const MOST_ENTRIES = 16;

/** Netatalk changes these in place, and reads them only where they have this much room. */
export const NETATALK_ROOM: ReadonlyMap<number, number> = new Map([
  [ENTRY.realName, 255],
  [ENTRY.comment, 200],
]);

/** Entries that the header has already, or that have no place in it. */
const NOT_AS_OTHERS: readonly number[] = [
  ENTRY.dataFork,
  ENTRY.resourceFork,
  ENTRY.realName,
  ENTRY.comment,
  ENTRY.dates,
  ENTRY.finderInfo,
  ENTRY.dataPathname,
];

function fits({ entries }: AppleFile): boolean {
  const roomFor = ({ id, bytes }: AppleEntry): number =>
    id === ENTRY.resourceFork ? 0 : Math.max(bytes.length, NETATALK_ROOM.get(id) ?? 0);
  const end = entries.reduce((sum, entry) => sum + roomFor(entry), tableSize(entries.length));
  return entries.length <= MOST_ENTRIES && end <= LOADED;
}

/** Divides metadata into what a header for Netatalk holds, and the rest. */
export function divideForNetatalk(metadata: MacMetadata): { held: MacMetadata; rest: MacMetadata } {
  const seen = new Set(NOT_AS_OTHERS);
  const known = metadata.otherEntries.filter(({ id }) => entryName(id) !== null && !seen.has(id) && seen.add(id));
  const isTooLong = (metadata.comment?.length ?? 0) > (NETATALK_ROOM.get(ENTRY.comment) as number);
  let held: MacMetadata = { ...metadata, otherEntries: known, comment: isTooLong ? null : metadata.comment };
  for (const less of [{ xattrs: [] }, { otherEntries: [] }, { realName: null }])
    if (!fits(buildAppleFile(held, { kind: "double" }).file)) held = { ...held, ...less };
  const rest: MacMetadata = {
    ...NO_METADATA,
    realName: held.realName === null ? metadata.realName : null,
    comment: held.comment ? null : metadata.comment,
    xattrs: held.xattrs.length > 0 ? [] : metadata.xattrs,
    otherEntries: metadata.otherEntries.filter((entry) => !held.otherEntries.includes(entry)),
  };
  return { held, rest };
}
