// The entries that `strip` knows by their names alone.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { lookAlike } from "../../archive/load-items.js";
import { holdsAny, sortedFoldersOf } from "../../archive/path-index.js";
import { isDsStorePath, isIconFile } from "../content.js";
import { volumeFolderOf } from "../volume-folders.js";
import type { Draft, RemovedKind } from "./draft.js";
import { ARCHIVE_NAME } from "./nested.js";

/** Why a file at `path` goes, if it does. Its header then goes with it. */
export function junkKind({ selection, options }: Draft, path: string, isEmpty: () => boolean): RemovedKind | null {
  if (options.also?.includes("volume") && volumeFolderOf(path) !== null) return "volumeEntries";
  if (isDsStorePath(path)) return selection.removes(["ds-store", "private"]) ? "dsStores" : null;
  return isIconFile(path) && selection.removes(["icons", "forks"]) && isEmpty() ? "iconFiles" : null;
}

/** The entries that their names alone do not settle. */
export interface SortedEntries {
  /** Those that may be headers. */
  readonly headers: number[];
  /** The `__MACOSX` folders, which may become empty. */
  readonly macosxFolders: number[];
  /** The other files in those. */
  readonly lookAlikes: number[];
  readonly namedAsArchives: number[];
}

/** Every name that `strip` has a rule for has a part that starts in one of these ways, or an archive's extension. */
const MAY_HAVE_A_RULE = new RegExp(`(?:^|/)(?:\\.|__|Icon\r)|${ARCHIVE_NAME.source}`, "i");

/** Removes junk, and sorts out what needs more thought. */
export function sortEntries(draft: Draft): SortedEntries {
  const { container } = draft.archive;
  const sorted: SortedEntries = { headers: [], macosxFolders: [], lookAlikes: [], namedAsArchives: [] };
  const removesVolumes = draft.options.also?.includes("volume");
  for (let index = 0; index < container.count; index++) {
    const name = container.name(index);
    if (!MAY_HAVE_A_RULE.test(name)) continue;
    if (!removesVolumes && isDotUnderscore(name) && container.kind(index) === "file") sorted.headers.push(index);
    else sortEntry(draft, index, sorted);
  }
  return sorted;
}

function sortEntry(
  draft: Draft,
  index: number,
  { headers, macosxFolders, lookAlikes, namedAsArchives }: SortedEntries,
): void {
  const { container } = draft.archive;
  const path = draft.paths.at(index);
  const kind = container.kind(index);
  const junk = junkKind(draft, path, () => container.size(index) === 0);
  if (ARCHIVE_NAME.test(path)) namedAsArchives.push(index);
  if (kind === "file" && isDotUnderscore(path) && junk !== "volumeEntries") headers.push(index);
  else if (junk && (kind === "file" || junk === "volumeEntries")) draft.remove(index, junk);
  else if (!inMacosxFolder(path)) return;
  else if (kind === "directory") macosxFolders.push(index);
  else {
    lookAlikes.push(index);
    warnOfLookAlike(draft, path);
  }
}

export function warnOfLookAlike(draft: Draft, path: string): void {
  const { code, message } = lookAlike(path);
  draft.warn(code, path, `${message} and stays`);
}

/** Removes the `__MACOSX` folders in which nothing stays. */
export function removeEmptyFolders(draft: Draft, { headers, macosxFolders, lookAlikes }: SortedEntries): void {
  const { paths, removed, selection } = draft;
  const keptHeaders = headers.filter((index) => !removed[index]);
  if (!selection.removesTheRest && keptHeaders.length === headers.length) return;
  const staying = sortedFoldersOf(keptHeaders.concat(lookAlikes).map((index) => paths.at(index)));
  for (const index of macosxFolders) if (!holdsAny(staying, paths.at(index))) draft.remove(index, "folders");
}
