// Which parts of an item are real files, for `files` and `unzip`. They are the ones that `strip` keeps.
import type { Archive } from "../archive/archive.js";
import { dotUnderscoreKind, isDotUnderscore } from "../archive/conventions.js";
import type { LoadedItem, Origin } from "../archive/item.js";
import type { PathIndex } from "../archive/path-index.js";
import { NO_BYTES } from "../base/bytes.js";
import { isJunkItem } from "./junk.js";

/** Where an item lies, in the input or in an input inside it. */
export interface ItemLocation {
  /** The paths of the input that holds it. */
  readonly paths: PathIndex;
  /** Its path among those. */
  readonly ownPath: string;
}

/** Gives a function that says where each of the archive's items lies. */
export async function locatorFor(archive: Archive): Promise<(item: LoadedItem) => ItemLocation> {
  const { paths } = await archive.pairing();
  return (item) => item.inner ?? { paths, ownPath: item.storedPath };
}

/** Pairing leaves an empty header as an item of its own, since it holds nothing. */
function isEmptyHeader({ kind, size }: LoadedItem, { paths, ownPath }: ItemLocation): boolean {
  const isCandidate = size === 0 && kind === "file" && isDotUnderscore(ownPath);
  return isCandidate && dotUnderscoreKind(ownPath, NO_BYTES, paths) === "empty-header";
}

/** Whether the item has a file, folder or link of its own, and is not junk. */
export function isReal(item: LoadedItem, where: ItemLocation): boolean {
  return item.status !== "orphan" && !isJunkItem(item) && !isEmptyHeader(item, where);
}

/** An origin that is an entry of the input. */
export type SidecarFile = Origin & { readonly path: string };

/** A sidecar of a convention older than `._`. Other programs read these, and `NAME.rsrc` may be a file in its own right. */
export function isOlderSidecar(origin: Origin): origin is SidecarFile {
  const { strippable, path, bytes } = origin;
  if (strippable || path === null || isDotUnderscore(path)) return false;
  return !isJunkItem({ kind: "file", path, size: bytes?.length ?? 0, start: bytes });
}

/** Whether the origin is a sidecar that cannot be read, and so may be an ordinary file. */
export function mayBeNoHeader(origin: Origin, { paths }: ItemLocation): origin is SidecarFile {
  return (
    !!origin.failure && origin.path !== null && dotUnderscoreKind(origin.path, origin.failure, paths) === "unknown"
  );
}
