// The entries that `strip` knows by their names alone.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { lookAlike } from "../../archive/load-items.js";
import { holdsAny, sortedFoldersOf } from "../../archive/path-index.js";
import { isIconFile } from "../content.js";
import { volumeFolderOf } from "../volume-folders.js";
import type { Draft, RemovedKind } from "./draft.js";

export function isDsStore(path: string): boolean {
  return path === ".DS_Store" || path.endsWith("/.DS_Store");
}

/** Why a file at `path` goes, if it does. Its header then goes with it. */
export function junkKind({ selection, options }: Draft, path: string, isEmpty: () => boolean): RemovedKind | null {
  if (options.also?.includes("volume") && volumeFolderOf(path) !== null) return "volumeEntries";
  if (isDsStore(path)) return selection.removes(["ds-store", "private"]) ? "dsStores" : null;
  return isIconFile(path) && selection.removes(["icons", "forks"]) && isEmpty() ? "iconFiles" : null;
}

/** Removes junk, and returns the entries that may be headers and the folders that may become empty. */
export function sortEntries(draft: Draft): { headers: number[]; macosxFolders: number[] } {
  const { container } = draft.archive;
  const [headers, macosxFolders]: [number[], number[]] = [[], []];
  for (let index = 0; index < container.count; index++) {
    const path = draft.paths.at(index);
    const kind = container.kind(index);
    const junk = junkKind(draft, path, () => container.size(index) === 0);
    if (kind === "file" && isDotUnderscore(path) && junk !== "volumeEntries") headers.push(index);
    else if (junk && (kind === "file" || junk === "volumeEntries")) draft.remove(index, junk);
    else if (!inMacosxFolder(path)) continue;
    else if (kind === "directory") macosxFolders.push(index);
    else warnOfLookAlike(draft, path);
  }
  return { headers, macosxFolders };
}

export function warnOfLookAlike(draft: Draft, path: string): void {
  const { code, message } = lookAlike(path);
  draft.warn(code, path, `${message} and stays`);
}

/** Removes the `__MACOSX` folders in which nothing stays. */
export function removeEmptyFolders(draft: Draft, folders: readonly number[], headers: readonly number[]): void {
  const { paths, removed, selection } = draft;
  if (folders.length === 0 || (!selection.removesTheRest && !headers.some((index) => removed[index]))) return;
  const isFolder = new Set(folders);
  const staying = sortedFoldersOf(
    paths.all.filter((path, index) => !removed[index] && inMacosxFolder(path) && !isFolder.has(index)),
  );
  for (const index of folders) if (!holdsAny(staying, paths.at(index))) draft.remove(index, "folders");
}
