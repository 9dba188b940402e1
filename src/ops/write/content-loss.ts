// What becomes of content, as the guard judges it, when metadata is written in another form.
import type { LoadedItem, Origin } from "../../archive/item.js";
import { ENTRY, writeAppleFile } from "../../formats/apple/file.js";
import { unexplainedBytes, unsoundBytes } from "../../formats/apple/unexplained.js";
import { dataOfItem } from "../guard/data.js";
import { guard, mayNeedMetadata, verdictsOn } from "../guard/guard.js";

/** Which parts of the metadata an output format can store, of those that may be content. */
export type Holds = "everything" | "fork-and-attributes" | "fork" | "nothing";

/** Why the item is not whole in such a target, or null if it is. */
export async function whyContentIsDropped(item: LoadedItem, holds: Holds): Promise<string | null> {
  const isInHeaders = item.origins.every(({ outsideBytes }) => !outsideBytes);
  if ((holds === "everything" && isInHeaders) || !mayNeedMetadata(item)) return null;
  const reasons = (await verdictsOn(item)).flatMap(({ fork, attributes, unexplained, entries }, at) => [
    holds === "nothing" && fork,
    (holds === "nothing" || holds === "fork") && attributes,
    // Beside any other target, a header that is not understood is written as it came.
    (holds === "nothing" || !!item.origins[at]?.outsideBytes) && unexplained,
    holds !== "everything" && entries,
  ]);
  return reasons.find(Boolean) || null;
}

/** The header's own bytes, where its decoded metadata may not be all that it holds. */
export async function undecodedHeader(origin: Origin, item: LoadedItem): Promise<Uint8Array | undefined> {
  const { bytes, appleFile, damaged } = origin;
  if (damaged || !appleFile) return damaged ? bytes : undefined;
  if (bytes) {
    if (unexplainedBytes(bytes, appleFile) === 0) return undefined;
    if (unsoundBytes(appleFile) > 0) return bytes;
    return (await guard(origin, dataOfItem(origin.beside ?? item))).unexplained ? bytes : undefined;
  }
  if (unsoundBytes(appleFile) === 0) return undefined;
  // The header of an AppleSingle file is all of it but its data fork.
  const entries = appleFile.entries.filter(({ id, bytes }) => id !== ENTRY.dataFork || bytes.length > 0);
  return writeAppleFile({ ...appleFile, kind: "double", entries });
}
