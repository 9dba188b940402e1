// The first pass over the entries, which goes by their names alone.
import { inMacosxFolder, isDotUnderscore, OLDER_SIDECAR_NAME } from "../../archive/conventions.js";
import { lookAlike } from "../../archive/load-items.js";
import { holdsAny, sortedFoldersOf } from "../../archive/path-index.js";
import { inSteps } from "../../base/steps.js";
import { ARCHIVE_NAME } from "../../formats/file-kinds.js";
import { type JunkKind, junkKindOf, volumeFolderOf } from "../junk.js";
import type { Draft, RemovedKind } from "./draft.js";
import type { PartClass } from "./selection.js";

const JUNK: Readonly<Record<JunkKind, { readonly classes: PartClass[]; readonly counted: RemovedKind }>> = {
  "ds-store": { classes: ["ds-store", "private"], counted: "dsStores" },
  "folder-icon": { classes: ["icons", "forks"], counted: "iconFiles" },
};

/** If the file at `path` is to be removed, the count in the summary that it adds to. Its header goes with it. */
export function removedAs({ selection, options }: Draft, path: string, isEmpty: () => boolean): RemovedKind | null {
  if (options.also?.includes("volume") && volumeFolderOf(path) !== null) return "volumeEntries";
  const kind = junkKindOf(path, isEmpty);
  return kind && selection.removes(JUNK[kind].classes) ? JUNK[kind].counted : null;
}

/** The entries that their names alone do not settle. */
export interface Unsettled {
  /** Those that may be `._` headers. */
  readonly headers: number[];
  /** The `__MACOSX` folders, which may become empty. */
  readonly macosxFolders: number[];
  /** The other files in those. */
  readonly lookAlikes: number[];
  readonly namedAsArchives: number[];
  hasOlderSidecarNames: boolean;
}

/** Most names match none of the rules, and this says so in one test. */
const MAY_HAVE_A_RULE = new RegExp(`(?:^|/)(?:\\.|__|Icon\r)|${ARCHIVE_NAME.source}|${OLDER_SIDECAR_NAME.source}`, "i");

/** Removes the junk, and returns what needs a look inside. */
export async function planByName(draft: Draft): Promise<Unsettled> {
  const { container, context } = draft.archive;
  const unsettled: Unsettled = {
    headers: [],
    macosxFolders: [],
    lookAlikes: [],
    namedAsArchives: [],
    hasOlderSidecarNames: false,
  };
  const removesVolumes = draft.options.also?.includes("volume");
  await inSteps(context, container.count, (index) => {
    if (!removesVolumes && container.isSurelyDotUnderscore?.(index)) unsettled.headers.push(index);
    else if (MAY_HAVE_A_RULE.test(container.name(index))) planEntry(draft, index, unsettled);
  });
  return unsettled;
}

function planEntry(draft: Draft, index: number, unsettled: Unsettled): void {
  const { container } = draft.archive;
  const path = draft.paths.at(index);
  const kind = container.kind(index);
  const isEmpty = (): boolean => container.size(index) === 0;
  const removed = removedAs(draft, path, isEmpty);
  if (ARCHIVE_NAME.test(path)) unsettled.namedAsArchives.push(index);
  if (OLDER_SIDECAR_NAME.test(path)) unsettled.hasOlderSidecarNames = true;
  if (kind === "file" && isDotUnderscore(path) && removed !== "volumeEntries") unsettled.headers.push(index);
  else if (removed && (kind === "file" || removed === "volumeEntries")) draft.remove(index, removed);
  else if (kind === "file" && junkKindOf(path, isEmpty)) draft.remaining.junkFiles++;
  else if (!inMacosxFolder(path)) return;
  else if (kind === "directory") unsettled.macosxFolders.push(index);
  else {
    unsettled.lookAlikes.push(index);
    warnOfLookAlike(draft, path);
  }
}

export function warnOfLookAlike(draft: Draft, path: string): void {
  const { code, message } = lookAlike(path);
  draft.warn(code, path, `${message} and stays`);
}

/** Removes those of `folders` in which none of the entries `staying` lies. */
export function removeEmptied(draft: Draft, folders: readonly number[], staying: readonly number[]): void {
  const { paths } = draft;
  // A folder that could not be listed may hold anything.
  const unlisted = draft.unread.map(({ path }) => `${path}/`);
  const inUse = sortedFoldersOf(staying.map((index) => paths.at(index)).concat(unlisted));
  for (const index of folders) if (!holdsAny(inUse, paths.at(index))) draft.remove(index, "folders");
}

export function removeMacosxFolders(draft: Draft, { headers, macosxFolders, lookAlikes }: Unsettled): void {
  const keptHeaders = headers.filter((index) => !draft.removed[index]);
  if (!draft.selection.removesTheRest && keptHeaders.length === headers.length) return;
  removeEmptied(draft, macosxFolders, keptHeaders.concat(lookAlikes));
}
