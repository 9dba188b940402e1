// A header, sidecar or inner archive that has to stay as it came must still not give away an address.
import type { Archive } from "../../archive/archive.js";
import type { Origin } from "../../archive/item.js";
import { headerOrigin } from "../../archive/origins.js";
import { loadMetadata } from "../../archive/probe.js";
import { findSignature, NO_BYTES } from "../../base/bytes.js";
import { ZipforkError } from "../../base/errors.js";
import { bytesSource } from "../../base/source.js";
import { ENTRY } from "../../formats/apple/file.js";
import { gapsBetween } from "../../formats/apple/unexplained.js";
import { FINDER_INFO_SIZE, parseAttributeBlock, writeAttributeBlock } from "../../formats/attributes/block.js";
import { fromServer } from "../../formats/attributes/servers.js";
import { isPrivateXattr, xattrTopic } from "../../formats/attributes/topics.js";
import type { Draft } from "./draft.js";
import type { Selection } from "./selection.js";

/** An address in ASCII and in UTF-16, and the names of the attributes that hold one. */
const SIGNS_OF_ADDRESS = ["://", ":\0/\0/", "kMDItemWhereFroms", "Zone.Identifier"];

export function isUnwantedPrivate(name: string, selection: Selection): boolean {
  return isPrivateXattr(name) && selection.removes(["private"], name);
}

export function isUnwantedAddress(name: string, selection: Selection): boolean {
  return xattrTopic(name) === "download-url" && isUnwantedPrivate(name, selection);
}

/** Whether there is, or seems to be, a download address that is to go. */
export function hasAddress(origin: Origin, selection: Selection): boolean {
  return (
    origin.metadata.xattrs.some(({ name }) => isUnwantedAddress(name, selection)) ||
    (!!origin.damaged && selection.removes(["private"]) && mayHideAddress(origin))
  );
}

/** The same for a whole archive, at any depth. */
export async function holdsAddress(archive: Archive, selection: Selection): Promise<boolean> {
  const { itemBatches } = await import("../../archive/item-stream.js");
  for await (const batch of itemBatches(archive, { data: "heads", nested: "by-default", report: () => {} }))
    if (batch.some(({ origins }) => origins.some((origin) => hasAddress(origin, selection)))) return true;
  return false;
}

/** The header with its private attributes blanked out, and every other byte in its place. Null if that cannot be done. */
function withoutPrivateXattrs({ bytes, appleFile, damaged }: Origin, selection: Selection): Uint8Array | null {
  const entry = appleFile?.entries.find(({ id }) => id === ENTRY.finderInfo);
  if (!bytes || !appleFile || damaged || entry?.offset === undefined) return null;
  const [start, end] = [entry.offset, entry.offset + entry.bytes.length];
  const isOverlapped = appleFile.entries.some(
    (other) =>
      other !== entry && Math.max(start, other.offset ?? 0) < Math.min(end, (other.offset ?? 0) + other.bytes.length),
  );
  const { xattrs } = parseAttributeBlock(entry.bytes, start);
  const kept = xattrs.filter((xattr) => !isUnwantedPrivate(fromServer(xattr).name, selection));
  const block = writeAttributeBlock(entry.bytes.subarray(0, FINDER_INFO_SIZE), kept, start);
  if (isOverlapped || block.length > entry.bytes.length) return null;
  const scrubbed = new Uint8Array(bytes).fill(0, start, end);
  scrubbed.set(block, start);
  return scrubbed;
}

/** Arranges that the header at `index` loses its private attributes and nothing else. False if it cannot. */
export function scrubInPlace(draft: Draft, index: number, origin: Origin, selection: Selection): boolean {
  if (!withoutPrivateXattrs(origin, selection)) return false;
  const { container, context } = draft.archive;
  draft.summary.rewrittenHeaders++;
  // It is read again when its turn comes, so that memory stays flat.
  draft.replaced.set(index, async () => {
    const bytes = await loadMetadata(container, index, context);
    if (bytes instanceof ZipforkError) throw bytes;
    const again = headerOrigin(bytes, draft.paths.at(index), true, context, () => {});
    return bytesSource(withoutPrivateXattrs(again, selection) ?? bytes);
  });
  return true;
}

/** Whether the bytes of a header that could not be decoded show signs of an address. */
export function mayHideAddress({ bytes = NO_BYTES, appleFile, damaged }: Origin): boolean {
  const decoded = damaged ? [] : (appleFile?.entries ?? []);
  const covered = decoded.map(({ offset = 0, bytes: { length } }) => ({ offset, length }));
  return gapsBetween(covered, bytes.length, 0).some(([start, end]) =>
    SIGNS_OF_ADDRESS.some((sign) => findSignature(bytes.subarray(start, end), sign) >= 0),
  );
}
