// The one list of the files that a Mac leaves behind besides its headers. A name makes a file a suspect, and its bytes decide.
import { inMacosxFolder, isDotUnderscore } from "../archive/conventions.js";
import type { LoadedItem } from "../archive/item.js";
import { baseName } from "../base/paths.js";
import { HEAD_SIZE, type Loaded } from "../containers/container.js";
import { passesForDsStore } from "../formats/finder/ds-store.js";

export type JunkKind = "ds-store" | "folder-icon";

const VOLUME_FOLDER =
  /(?:^|\/)\.(?:Trashes|Trash|Spotlight-V100|fseventsd|TemporaryItems|DocumentRevisions-V100|MobileBackups|VolumeIcon\.icns|apdisk)(?=\/|$)/;

/** The folder or file that macOS keeps at the top of a volume and that `path` is, or is in; or null. */
export function volumeFolderOf(path: string): string | null {
  const match = VOLUME_FOLDER.exec(path);
  return match && path.slice(0, match.index + match[0].length);
}

/** Whether it has the name of the invisible file in which Finder keeps a folder's custom icon. */
export function isIconFile(path: string): boolean {
  return path.endsWith("Icon\r") && baseName(path) === "Icon\r";
}

/** What kind of junk the file at `path` is named as, or null. Volume folders are not counted: they go only on request. */
export function junkKindOf(path: string, isEmpty: () => boolean): JunkKind | null {
  if (path === ".DS_Store" || path.endsWith("/.DS_Store")) return "ds-store";
  return isIconFile(path) && isEmpty() ? "folder-icon" : null;
}

/** Whether the path is named like anything that a Mac leaves behind, headers included. Only its bytes could prove it. */
export function hasMacName(path: string): boolean {
  return isDotUnderscore(path) || inMacosxFolder(path) || junkKindOf(path, () => true) !== null;
}

/** Whether a file named `.DS_Store` is one. `start` is the start of its data, or why that could not be read. */
export function isFindersOwn(start: Loaded | undefined, size: number): boolean {
  return passesForDsStore(start instanceof Uint8Array ? start.subarray(0, HEAD_SIZE) : null, size);
}

/** Whether a plain `strip` would remove the item's own entry. */
export function isJunkItem({ kind, path, size, start }: Pick<LoadedItem, "kind" | "path" | "size" | "start">): boolean {
  const named = kind === "file" ? junkKindOf(path, () => !size) : null;
  return named === "ds-store" ? isFindersOwn(start, size ?? 0) : named !== null;
}
