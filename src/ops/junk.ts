// The one list of the files that a Mac leaves behind and that are known by their names.
import type { Item } from "../archive/item.js";
import { baseName } from "../base/paths.js";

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

/** What kind of junk the file at `path` is, or null. Volume folders are not counted: they go only on request. */
export function junkKindOf(path: string, isEmpty: () => boolean): JunkKind | null {
  if (path === ".DS_Store" || path.endsWith("/.DS_Store")) return "ds-store";
  return isIconFile(path) && isEmpty() ? "folder-icon" : null;
}

/** Whether a plain `strip` would remove the item's own entry. */
export function isJunkItem({ kind, path, size }: Pick<Item, "kind" | "path" | "size">): boolean {
  return kind === "file" && junkKindOf(path, () => !size) !== null;
}
