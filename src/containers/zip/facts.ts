// What a ZIP says apart from its entries. Owners and gaps show only in the local headers, so those are all read.
import { inSteps } from "../../base/context.js";
import { decodeCp437, tryUtf8 } from "../../base/text.js";
import type { ContainerFacts, Owner } from "../container.js";
import { TRAIT, type ZipDirectory } from "./directory.js";
import { fitsDescriptor, type ZipParts } from "./layout.js";
import { OwnerFields } from "./owners.js";
import { localNamesIn } from "./surroundings.js";

type Gap = readonly [start: number, end: number];

export async function zipFacts(zip: ZipParts): Promise<ContainerFacts> {
  const { gaps, ...ownership } = await surveyLocalHeaders(zip);
  const unlisted: string[] = [];
  for (const [start, end] of gaps) for await (const name of localNamesIn(zip.source, start, end)) unlisted.push(name);
  return {
    ...ownership,
    prefixBytes: zip.surroundings.prefixLength,
    strayBytes: gaps.reduce((sum, [start, end]) => sum + end - start, zip.surroundings.trailingBytes),
    unlisted,
    timeZones: () => impliedTimeZones(zip),
    comments: () => commentsOf(zip),
  };
}

async function surveyLocalHeaders({
  layout,
  directory,
  surroundings,
  context,
}: ZipParts): Promise<Pick<ContainerFacts, "owners" | "accessLists" | "ownedEntries"> & { gaps: Gap[] }> {
  const owners = new Map<string, Owner & { entries: number }>();
  const accessLists: { entry: number; text: null }[] = [];
  const gaps: Gap[] = [[surroundings.prefixLength, layout.firstEntry]];
  const toMeasure: number[] = [];
  const fields = new OwnerFields();
  let ownedEntries = 0;
  let owner: (Owner & { entries: number }) | undefined;
  for await (const block of layout.blocks(layout.fileOrder(), 0)) {
    context.checkAborted();
    for (const index of block.indices) {
      const dataAt = layout.dataPosition(index, block);
      const room = layout.bound(index) - (block.start + dataAt + directory.packedSize(index));
      if (dataAt >= 0 && (layout.hasDescriptor(index, block) ? !fitsDescriptor(room) : room > 0)) toMeasure.push(index);

      // Of a damaged local header nothing is read, but the directory may name the owner too.
      fields.read(block.bytes, dataAt < 0 ? dataAt : layout.extrasPosition(index, block), dataAt);
      if (!fields.hasIds && !fields.hasAccessList && directory.is(index, TRAIT.ownerField))
        fields.read(directory.bytes, directory.extrasStart(index), directory.extrasEnd(index));
      const { hasIds, hasAccessList, uid, gid } = fields;
      if (hasIds || hasAccessList) ownedEntries++;
      if (hasAccessList) accessLists.push({ entry: index, text: null });
      if (!hasIds) continue;
      if (owner?.uid !== uid || owner.gid !== gid) {
        owner = owners.get(`${uid}:${gid}`) ?? { uid, gid, user: null, group: null, entries: 0 };
        owners.set(`${uid}:${gid}`, owner);
      }
      owner.entries++;
    }
  }
  for (const index of toMeasure) gaps.push([(await layout.locate(index)).end, layout.bound(index)]);
  return { owners: [...owners.values()], accessLists, ownedEntries, gaps };
}

/** The minutes ahead of UTC that the gap between the entry's local and UTC times implies. */
export function impliedZone(directory: ZipDirectory, index: number): number | null {
  const utc = directory.utcTimes(index).modified;
  const local = utc === null ? null : directory.localTime(index);
  if (utc === null || local === null) return null;
  const minutes = Math.round((local - utc) / 900_000) * 15;
  // The local stamp counts in steps of two seconds. Any other remainder is no time zone.
  return Math.abs(minutes) <= 14 * 60 && Math.abs(local - utc - minutes * 60_000) <= 2000 ? minutes : null;
}

async function impliedTimeZones({ directory, context }: ZipParts): Promise<number[]> {
  const zones = new Set<number | null>();
  await inSteps(context, directory.count, (index) => zones.add(impliedZone(directory, index)));
  return [...zones].filter((minutes) => minutes !== null);
}

function* commentsOf({ end, directory }: ZipParts): ReturnType<ContainerFacts["comments"]> {
  const decode = (bytes: Uint8Array): string => tryUtf8(bytes) ?? decodeCp437(bytes);
  if (end.comment.length > 0) yield { entry: null, text: decode(end.comment) };
  for (let entry = 0; entry < directory.count; entry++)
    if (directory.hasComment(entry)) yield { entry, text: decode(directory.comment(entry)) };
}
