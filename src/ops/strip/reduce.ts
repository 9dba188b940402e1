import { NO_BYTES } from "../../base/bytes.js";
import { hasDates } from "../../formats/apple/dates.js";
import { ENTRY } from "../../formats/apple/file.js";
import { isPrivateXattr } from "../../formats/attributes/topics.js";
import { hasCustomIcon, withoutCustomIcon } from "../../formats/finder/finder-info.js";
import { type MacMetadata, NO_METADATA, toFinderInfo } from "../../formats/metadata.js";
import { isEmptyFork, writeResourceFork } from "../../formats/resource-map/resource-fork.js";
import { type ForkContent, forkContent, isIconFile, xattrContent } from "../content.js";
import { privateResourceKinds } from "../private-resources.js";
import type { PartClass, Selection } from "./selection.js";

/** The file that some metadata describes. */
export interface Subject {
  readonly path: string;
  /** Whether its data fork is empty or missing. */
  lacksData(): boolean;
}

export interface Reduced {
  /** What stays. It is the very same object where nothing goes. */
  readonly kept: MacMetadata;
  /** Why the file is no use without what goes, or null. */
  readonly loss: string | null;
  readonly holdsContent: boolean;
  readonly droppedFork: boolean;
  /** Kinds of private thing that stay, because they are inside a fork that does. */
  readonly privateInFork: readonly string[];
}

const PRIVATE_ENTRIES: readonly number[] = [ENTRY.comment, ENTRY.finderInfo, ENTRY.dataPathname];
const NO_FORK: ForkContent = { resources: [], icons: [], reason: null };

/** A fork has two parts: its custom icon, and the rest. */
interface KeptFork {
  readonly bytes: Uint8Array;
  readonly keepsRest: boolean;
  readonly keepsIcons: boolean;
}

function reduceFork(bytes: Uint8Array, fork: ForkContent, selection: Selection): KeptFork {
  const { resources, icons, reason } = fork;
  const hasRest = resources === null || resources.length > icons.length;
  const classes: PartClass[] = reason ? ["forks", "content"] : ["forks"];
  const keepsRest = hasRest && !selection.removes(classes);
  // A fork that is kept as content stays whole, custom icon and all.
  const keepsIcons =
    icons.length > 0 && (!selection.removes(["forks", "icons"]) || (keepsRest && selection.removesTheRest));
  const result = (kept: Uint8Array): KeptFork => ({ bytes: kept, keepsRest, keepsIcons });
  if (!hasRest && icons.length === 0) return result(selection.removes(["forks"]) ? NO_BYTES : bytes);
  if (!keepsRest && !keepsIcons) return result(NO_BYTES);
  if (keepsRest === hasRest && keepsIcons === icons.length > 0) return result(bytes);
  const iconSet = new Set(icons);
  return result(writeResourceFork((resources ?? []).filter((resource) => iconSet.has(resource) === keepsIcons)));
}

/** Takes out of `metadata` what `selection` removes. */
export function reduce(metadata: MacMetadata, subject: Subject, selection: Selection): Reduced {
  const { resourceFork, finderInfo, comment, otherEntries } = metadata;
  const fork = resourceFork.length > 0 ? forkContent(metadata, subject.path, subject.lacksData) : NO_FORK;
  const keptFork = reduceFork(resourceFork, fork, selection);
  let loss = keptFork.keepsRest ? null : fork.reason;
  let holdsContent = fork.reason !== null;
  let keepsContent = false;
  const xattrs = metadata.xattrs.filter(({ name }) => {
    const reason = xattrContent(name);
    const stays = !selection.removes(reason ? ["content"] : isPrivateXattr(name) ? ["private"] : [], name);
    holdsContent ||= reason !== null;
    keepsContent ||= stays && reason !== null;
    if (!stays) loss ??= reason;
    return stays;
  });

  // A kept fork is of no use without its type code, nor a custom icon without its flag.
  const showsIcon = hasCustomIcon(finderInfo) || isIconFile(subject.path);
  const isNeeded =
    keptFork.keepsRest || keptFork.keepsIcons || keepsContent || (showsIcon && selection.keeps(["icons"]));
  let keptFinderInfo =
    selection.removes(["finder-info"]) && !(isNeeded && selection.removesTheRest) ? null : finderInfo;
  const iconIsGone =
    !keptFork.keepsIcons &&
    selection.removes(["forks", "icons"]) &&
    !(keepsContent || (keptFork.keepsRest && selection.removesTheRest));
  if (keptFinderInfo && hasCustomIcon(keptFinderInfo) && iconIsGone && !selection.keeps(["finder-info"])) {
    keptFinderInfo = toFinderInfo(withoutCustomIcon(keptFinderInfo));
  }

  // An entry that repeats an id was never decoded, so it goes with the class of the first.
  const classesOf = (id: number): PartClass[] =>
    id === ENTRY.resourceFork ? ["forks"] : PRIVATE_ENTRIES.includes(id) ? ["private"] : [];
  const kept: MacMetadata = {
    ...(selection.removesTheRest ? NO_METADATA : metadata),
    finderInfo: keptFinderInfo,
    resourceFork: keptFork.bytes,
    xattrs,
    comment: selection.removes(["private"]) ? null : comment,
    otherEntries: otherEntries.filter(({ id }) => !selection.removes(classesOf(id))),
  };
  const unchanged =
    kept.finderInfo === finderInfo &&
    kept.resourceFork.length === resourceFork.length &&
    kept.comment === comment &&
    kept.realName === metadata.realName &&
    hasDates(kept.dates) === hasDates(metadata.dates) &&
    xattrs.length === metadata.xattrs.length &&
    kept.otherEntries.length === otherEntries.length;
  return {
    kept: unchanged ? metadata : kept,
    loss,
    holdsContent,
    droppedFork: !isEmptyFork(resourceFork) && isEmptyFork(keptFork.bytes),
    privateInFork:
      keptFork.keepsRest && selection.removes(["private"]) ? privateResourceKinds(fork.resources ?? []) : [],
  };
}
