// What a file is no use without. `strip` guards it, `audit` points it out, and the writers say when they drop it.
import { attempt, ZipforkError } from "../base/errors.js";
import { baseName } from "../base/paths.js";
import { isContentXattr, xattrTopic } from "../formats/attributes/topics.js";
import type { MacMetadata } from "../formats/metadata.js";
import { CUSTOM_ICON_ID, parseResourceFork, type Resource } from "../formats/resource-map/resource-fork.js";

export function isDsStorePath(path: string): boolean {
  return path === ".DS_Store" || path.endsWith("/.DS_Store");
}

/** The invisible file in which Finder keeps a folder's custom icon. */
export function isIconFile(path: string): boolean {
  return path.endsWith("Icon\r") && baseName(path) === "Icon\r";
}

export interface ForkContent {
  /** Null for a fork that is not a resource map. */
  readonly resources: readonly Resource[] | null;
  readonly icons: readonly Resource[];
  /** Why the file is no use without the fork, or null if it is of use. */
  readonly reason: string | null;
}

/** `lacksData` says whether the data fork is empty or missing. It is asked only where that matters. */
export function forkContent(metadata: MacMetadata, path: string, lacksData: () => boolean): ForkContent {
  const parsed = attempt(() => parseResourceFork(metadata.resourceFork));
  const resources = parsed instanceof ZipforkError ? null : parsed;
  const hasCode = resources?.some(({ type }) => type === "CODE") ?? false;
  const icons = (isIconFile(path) && !hasCode ? resources : resources?.filter(({ id }) => id === CUSTOM_ICON_ID)) ?? [];
  const content = (reason: string | null): ForkContent => ({ resources, icons, reason });
  if (hasCode) return content("its program code is in its resource fork");
  if (resources?.length === icons.length) return content(null);
  if (metadata.xattrs.some(({ name }) => xattrTopic(name) === "compressed-data")) return content(COMPRESSED);
  return content(lacksData() ? "it exists only in its resource fork" : null);
}

const COMPRESSED = "its data is in the com.apple.decmpfs attribute";

/** Why the file needs this attribute, or null. */
export function xattrContent(name: string): string | null {
  if (!isContentXattr(name)) return null;
  return xattrTopic(name) === "code-signature" ? "its code signature is in its attributes" : COMPRESSED;
}

/** Why the file is no use without its metadata, or null if it is. */
export function contentReason(metadata: MacMetadata, path: string, lacksData: () => boolean): string | null {
  for (const { name } of metadata.xattrs) if (isContentXattr(name)) return xattrContent(name);
  return metadata.resourceFork.length > 0 ? forkContent(metadata, path, lacksData).reason : null;
}
