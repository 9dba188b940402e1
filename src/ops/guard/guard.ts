// Decides which Mac metadata a file cannot do without. Anything that is not understood counts as content.
import type { LoadedItem, Origin } from "../../archive/item.js";
import { type Loss, PasswordError } from "../../base/errors.js";
import { formatSize } from "../../base/words.js";
import { entryName } from "../../formats/apple/entries.js";
import { type AppleEntry, ENTRY } from "../../formats/apple/file.js";
import { isRoutineHeader } from "../../formats/apple/routine-header.js";
import { countNonZero, unexplainedBytes, unsoundBytes } from "../../formats/apple/unexplained.js";
import { isContentXattr, xattrTopic } from "../../formats/attributes/topics.js";
import { RESOURCE_FORK_XATTR } from "../../formats/metadata.js";
import { type DataBeside, dataOfItem } from "./data.js";
import { LEAST_CONTENT, whyForkIsContent } from "./fork.js";

/** For each part of some metadata, why the file needs it, or null if it does not. */
export interface Verdict {
  /** Bytes that could not be decoded, which only the header as it came can keep. */
  readonly unexplained: string | null;
  readonly fork: string | null;
  /** The entries for which `isUnknownEntry` is true. */
  readonly entries: string | null;
  /** The attributes for which `whyXattrIsContent` gives a reason. */
  readonly attributes: string | null;
}

const COMPRESSED = "its data is in the com.apple.decmpfs attribute";

/** The 82 bytes of a bare header, and a fork with one empty resource. */
const SMALLEST_WITH_RESOURCE = 392;

export function whyXattrIsContent(name: string): string | null {
  // As an attribute, it is a second fork beside the one in entry 2.
  if (name === RESOURCE_FORK_XATTR) return "it has a second resource fork, in its attributes";
  if (!isContentXattr(name)) return null;
  return xattrTopic(name) === "code-signature" ? "its code signature is in its attributes" : COMPRESSED;
}

/** For one of `otherEntries`. A second resource fork, or a data fork in a header, counts too: nothing reads those. */
export function isUnknownEntry({ id }: AppleEntry): boolean {
  return entryName(id) === null || id === ENTRY.dataFork || id === ENTRY.resourceFork;
}

function isEnough(bytes: number, data: DataBeside): boolean {
  return bytes >= LEAST_CONTENT || (bytes > 0 && data.isEmpty());
}

/** Nothing is known of a header that cannot be read but its size. */
function whyUnseenIsContent({ failure, declaredSize = 0 }: Origin, data: DataBeside): string | null {
  if (failure instanceof PasswordError) {
    return declaredSize >= SMALLEST_WITH_RESOURCE ? "its header is encrypted, and may hold its content" : null;
  }
  // An entry with a wrong size may hide content, unless its declared bytes are a whole, routine header: readers stop there.
  const declared = failure?.details.declaredBytes;
  const isFalseSize = failure?.code === "entry.size" && !(declared instanceof Uint8Array && isRoutineHeader(declared));
  return isFalseSize || isEnough(declaredSize, data) ? "its header cannot be read, and may hold its content" : null;
}

function countUnexplained({ bytes, appleFile, damaged, outsideBytes = 0 }: Origin): number {
  if (bytes) return appleFile || damaged ? unexplainedBytes(bytes, appleFile) : 0;
  return appleFile ? unsoundBytes(appleFile) + outsideBytes : 0;
}

function whyUnexplainedIsContent(origin: Origin, data: DataBeside): string | null {
  if (origin.failure) return whyUnseenIsContent(origin, data);
  const count = countUnexplained(origin);
  return isEnough(count, data)
    ? `its header has ${formatSize(count)} that cannot be decoded, and may be its content`
    : null;
}

/** Judges one header, wrapper or set of attributes, from its raw bytes where it has them. */
export async function guard(origin: Origin, data: DataBeside): Promise<Verdict> {
  const { resourceFork, xattrs, otherEntries } = origin.metadata;
  const attributes = xattrs.map(({ name }) => whyXattrIsContent(name)).find(Boolean) ?? null;
  const isCompressed = xattrs.some(({ name }) => whyXattrIsContent(name) === COMPRESSED);
  const unknownBytes = otherEntries.filter(isUnknownEntry).reduce((sum, { bytes }) => sum + countNonZero(bytes), 0);
  return {
    unexplained: whyUnexplainedIsContent(origin, data),
    fork: isCompressed && resourceFork.length > 0 ? COMPRESSED : await whyForkIsContent(resourceFork, data),
    entries: isEnough(unknownBytes, data) ? `its header has ${formatSize(unknownBytes)} of an unknown kind` : null,
    attributes,
  };
}

/** What is lost if all of the metadata goes. */
export function lossOf({ unexplained, fork, entries, attributes }: Verdict, path: string): Loss | null {
  if (fork) return { path, reason: fork, kind: "fork" };
  if (attributes) return { path, reason: attributes, kind: "attribute" };
  const reason = entries ?? unexplained;
  return reason ? { path, reason, kind: "header" } : null;
}

function isRoutine({ bytes, appleFile }: Origin): boolean {
  return !!bytes && !!appleFile && isRoutineHeader(bytes);
}

/** False for nearly every item, and much quicker than `guardItem`, which would pass such an item too. */
export function mayNeedMetadata({ origins }: LoadedItem): boolean {
  return !origins.every(isRoutine);
}

/** The verdict on each of the item's origins, in their order. */
export async function verdictsOn(item: LoadedItem): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  for (const origin of item.origins) verdicts.push(await guard(origin, dataOfItem(origin.beside ?? item)));
  return verdicts;
}

/** What the item loses if only its data fork is kept, or null if it loses nothing. */
export async function guardItem(item: LoadedItem): Promise<Loss | null> {
  if (!mayNeedMetadata(item)) return null;
  return (await verdictsOn(item)).map((verdict) => lossOf(verdict, item.path)).find(Boolean) ?? null;
}
