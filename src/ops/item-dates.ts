// An item's dates, with where each came from and whether it had a time zone.
import type { LoadedItem, Origin } from "../archive/item.js";
import { isoTime } from "../base/time.js";
import { type Dates, mapDates } from "../formats/apple/dates.js";
import { datesOf } from "./item-facts.js";

type DateName = keyof Dates;

/** The dates in a record of `list` or `show`. */
export interface DateFields {
  /** ISO 8601. One that was stored with no zone is written as if it were UTC. */
  readonly dates: Readonly<Record<keyof Dates, string | null>>;
  /** The dates that the archive or file system gave, since the Mac metadata has none. */
  readonly datesFromContainer: readonly (keyof Dates)[];
  /** The dates that are what a clock showed, in a zone that was not recorded. */
  readonly datesWithoutZone: readonly (keyof Dates)[];
}

/** Of the systems that a version 1 file can name as its home, only Unix counts in UTC. */
function isZoneless({ format, hasLocalDates, metadata: { home } }: Origin): boolean {
  return !!(hasLocalDates || format.hasLocalDates) || (home !== null && home !== "Unix");
}

export function dateFields(item: LoadedItem): DateFields {
  const datesFromContainer: DateName[] = [];
  const datesWithoutZone: DateName[] = [];
  const dates = mapDates(datesOf(item), (time, name) => {
    const text = isoTime(time);
    if (text === null) return null;
    const origin = item.origins.find(({ metadata }) => metadata.dates[name] === time);
    if (!origin) datesFromContainer.push(name);
    if (origin ? isZoneless(origin) : name === "modified" && item.hasLocalTime) datesWithoutZone.push(name);
    return text;
  });
  return { dates, datesFromContainer, datesWithoutZone };
}
