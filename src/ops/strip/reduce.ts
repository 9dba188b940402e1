// Takes out of one file's metadata the parts that a selection removes.
import { NO_BYTES } from "../../base/bytes.js";
import type { Loss } from "../../base/errors.js";
import { hasDates } from "../../formats/apple/dates.js";
import { type AppleEntry, ENTRY } from "../../formats/apple/file.js";
import { isPrivateXattr } from "../../formats/attributes/topics.js";
import { hasCustomIcon, withoutCustomIcon } from "../../formats/finder/finder-info.js";
import { type MacMetadata, NO_METADATA, toFinderInfo } from "../../formats/metadata.js";
import { isEmptyFork, type Resource, writeResourceFork } from "../../formats/resource-map/resource-fork.js";
import { isUnknownEntry, lossOf, parseFork, type Verdict, whyXattrIsContent } from "../guard/guard.js";
import { isCustomIcon, isRemovablePrivate, privateResources } from "../guard/resources.js";
import { isIconFile } from "../junk.js";
import type { PartClass, Selection } from "./selection.js";

/** The classes of each part. A part goes when one of its classes is removed and none of them is kept. */
const CLASSES = {
  customIcon: ["forks", "icons"],
  privateResource: ["forks", "private"],
  expendableFork: ["forks"],
  neededFork: ["forks", "content"],
  neededAttribute: ["content"],
  privateAttribute: ["private"],
  finderInfo: ["finder-info"],
  comment: ["private"],
  privateEntry: ["private"],
  neededEntry: ["content"],
  other: [],
} as const satisfies Record<string, readonly PartClass[]>;

type Part = keyof typeof CLASSES;

/** A second comment or Finder Info was never decoded, so it may hold anything. */
const PRIVATE_ENTRIES: readonly number[] = [ENTRY.comment, ENTRY.finderInfo, ENTRY.dataPathname];

export interface Reduced {
  /** What stays. It is the very same object where nothing goes. */
  readonly kept: MacMetadata;
  readonly loss: Loss | null;
  readonly droppedFork: boolean;
  /** Kinds of private thing that stay, because they are inside a fork that does. */
  readonly privateInFork: readonly string[];
}

interface KeptFork {
  readonly bytes: Uint8Array;
  readonly resources: readonly Resource[];
  /** Whether the fork keeps its main content: everything but the custom icon and the private resources. */
  readonly hasMain: boolean;
  readonly hasIcon: boolean;
}

function xattrPart(name: string): Part {
  return whyXattrIsContent(name) ? "neededAttribute" : isPrivateXattr(name) ? "privateAttribute" : "other";
}

function entryPart(entry: AppleEntry, verdict: Verdict): Part {
  if (entry.id === ENTRY.resourceFork) return verdict.entries ? "neededFork" : "expendableFork";
  if (verdict.entries && isUnknownEntry(entry)) return "neededEntry";
  return PRIVATE_ENTRIES.includes(entry.id) ? "privateEntry" : "other";
}

function reduceFork(fork: Uint8Array, path: string, verdict: Verdict, selection: Selection): KeptFork {
  const main: Part = verdict.fork ? "neededFork" : "expendableFork";
  const mainStays = !selection.removes(CLASSES[main]);
  const parsed = parseFork(fork);
  const all = parsed.resources ?? [];
  const partOf = (resource: Resource): Part =>
    isCustomIcon(resource, path) ? "customIcon" : isRemovablePrivate(resource) ? "privateResource" : main;
  const hasMain = mainStays && (!parsed.isComplete || all.some((resource) => partOf(resource) === main));
  // A fork stays whole where `keep` asks for it, and where it holds bytes that its resource map does not list.
  const staysWhole = hasMain && (selection.removesTheRest || !parsed.isComplete);
  const resources = all.filter((resource) => staysWhole || !selection.removes(CLASSES[partOf(resource)]));
  const kept = { resources, hasMain, hasIcon: resources.some((resource) => partOf(resource) === "customIcon") };
  if (staysWhole || (all.length === 0 && mainStays)) return { ...kept, bytes: fork };
  if (resources.length === 0) return { ...kept, bytes: NO_BYTES };
  return { ...kept, bytes: resources.length === all.length ? fork : writeResourceFork(resources) };
}

/** A kept fork is of no use without its type code, nor a custom icon without its flag. */
function reduceFinderInfo(
  finderInfo: Uint8Array | null,
  path: string,
  keepsContent: boolean,
  hasIcon: boolean,
  selection: Selection,
): Uint8Array | null {
  const showsIcon = hasCustomIcon(finderInfo) || isIconFile(path);
  const isNeeded = keepsContent || hasIcon || (showsIcon && selection.keeps(["icons"]));
  if (!finderInfo || (selection.removes(CLASSES.finderInfo) && !(isNeeded && selection.removesTheRest))) return null;
  const iconIsGone = !hasIcon && selection.removes(CLASSES.customIcon) && !(keepsContent && selection.removesTheRest);
  const losesFlag = iconIsGone && hasCustomIcon(finderInfo) && !selection.keeps(CLASSES.finderInfo);
  return losesFlag ? toFinderInfo(withoutCustomIcon(finderInfo)) : finderInfo;
}

function isSame(a: MacMetadata, b: MacMetadata): boolean {
  return (
    a.finderInfo === b.finderInfo &&
    a.resourceFork.length === b.resourceFork.length &&
    a.comment === b.comment &&
    a.realName === b.realName &&
    hasDates(a.dates) === hasDates(b.dates) &&
    a.xattrs.length === b.xattrs.length &&
    a.otherEntries.length === b.otherEntries.length
  );
}

/** `verdict` is the guard's, on this metadata of the file at `path`. Its unexplained bytes are the caller's concern. */
export function reduce(metadata: MacMetadata, path: string, verdict: Verdict, selection: Selection): Reduced {
  const stays = (part: Part, xattr?: string): boolean => !selection.removes(CLASSES[part], xattr);
  const fork = reduceFork(metadata.resourceFork, path, verdict, selection);
  const xattrs = metadata.xattrs.filter(({ name }) => stays(xattrPart(name), name));
  const keepsContent = fork.hasMain || xattrs.some(({ name }) => whyXattrIsContent(name));
  const kept: MacMetadata = {
    ...(selection.removesTheRest ? NO_METADATA : metadata),
    finderInfo: reduceFinderInfo(metadata.finderInfo, path, keepsContent, fork.hasIcon, selection),
    resourceFork: fork.bytes,
    xattrs,
    comment: stays("comment") ? metadata.comment : null,
    otherEntries: metadata.otherEntries.filter((entry) => stays(entryPart(entry, verdict))),
  };
  const goingXattrs = metadata.xattrs.filter(({ name }) => !stays(xattrPart(name), name));
  const losesEntry = metadata.otherEntries.some((entry) => isUnknownEntry(entry) && !stays(entryPart(entry, verdict)));
  const lost: Verdict = {
    unexplained: null,
    fork: stays("neededFork") ? null : verdict.fork,
    entries: losesEntry ? verdict.entries : null,
    attributes: goingXattrs.map(({ name }) => whyXattrIsContent(name)).find(Boolean) ?? null,
  };
  const privateKinds = fork.hasMain && !stays("privateAttribute") ? privateResources(fork.resources) : [];
  return {
    kept: isSame(kept, metadata) ? metadata : kept,
    loss: lossOf(lost, path),
    droppedFork: !isEmptyFork(metadata.resourceFork) && isEmptyFork(fork.bytes),
    privateInFork: [...new Set(privateKinds.map(({ kind }) => kind))],
  };
}
