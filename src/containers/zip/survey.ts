import type { ZipContainer } from "./container.js";
import { type Owner, ownerOf } from "./extras.js";
import { fitsDescriptor } from "./layout.js";

/** What the local headers say that the directory does not. */
export interface ZipSurvey {
  /** Each distinct owner, with how many entries name it. */
  readonly owners: (Owner & { count: number })[];
  /** Bytes between entries that belong to none. */
  readonly strayBytes: number;
}

export async function surveyZip(zip: ZipContainer): Promise<ZipSurvey> {
  const { layout, directory } = zip;
  const owners = new Map<number, Owner & { count: number }>();
  let strayBytes = 0;
  const toMeasure: number[] = [];
  for await (const block of layout.blocks(layout.fileOrder, 0)) {
    for (const index of block.indices) {
      const dataAt = layout.dataPosition(index, block);
      if (dataAt < 0) continue;
      const room = layout.bound(index) - (block.start + dataAt + directory.packedSize(index));
      if (!layout.hasDescriptor(index, block)) strayBytes += room;
      else if (!fitsDescriptor(room)) toMeasure.push(index);

      const owner = ownerOf(block.bytes, layout.extrasPosition(index, block), dataAt);
      if (!owner) continue;
      const key = owner.uid * 2 ** 21 + owner.gid;
      const known = owners.get(key);
      if (known) known.count++;
      else owners.set(key, { ...owner, count: 1 });
    }
  }
  for (const index of toMeasure) strayBytes += layout.bound(index) - (await layout.locate(index)).end;
  return { owners: [...owners.values()], strayBytes };
}

/** The offsets from UTC, in minutes, that the gap between local and UTC times implies, each with its count. */
export function impliedTimeZones(zip: ZipContainer): Map<number, number> {
  const zones = new Map<number, number>();
  for (let index = 0; index < zip.count; index++) {
    const utc = zip.directory.utcTimes(index)?.modified;
    const local = utc === undefined ? null : zip.localTime(index);
    if (utc === undefined || local === null) continue;
    const minutes = Math.round((local - utc) / 900_000) * 15;
    // The local stamp counts in steps of two seconds. Any other remainder is no time zone.
    const isZone = Math.abs(minutes) <= 14 * 60 && Math.abs(local - utc - minutes * 60_000) <= 2000;
    if (isZone) zones.set(minutes, (zones.get(minutes) ?? 0) + 1);
  }
  return zones;
}
