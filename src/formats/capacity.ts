import { isZero } from "../base/bytes.js";
import { formatSize } from "../base/words.js";
import type { Dates } from "./apple/dates.js";
import { entryLabel } from "./apple/entries.js";
import { ENTRY } from "./apple/file.js";
import { isHome } from "./apple/file-info.js";
import { findEntry, type MacMetadata } from "./metadata.js";
import { isEmptyFork } from "./resource-map/resource-fork.js";

/** What a format holds of one file's metadata. A missing field means that it cannot hold that part. */
export interface Capacity {
  readonly fork?: boolean;
  /** The ranges of the Finder Info's 32 bytes. */
  readonly finderInfo?: readonly (readonly [start: number, end: number])[];
  readonly xattrs?: boolean;
  readonly comment?: boolean;
  /** The dates as they would be read back. */
  readonly dates?: Partial<Dates>;
  readonly otherEntries?: boolean;
  /** The name of the home file system, which version 1 has. */
  readonly home?: boolean;
}

export const ALL_FINDER_INFO: Capacity["finderInfo"] = [[0, 32]];

const DATE_WORDS = { created: "creation", backedUp: "backup" };

/** Names each part of `metadata` that a format of this capacity would lose. */
export function unheldParts(metadata: MacMetadata, capacity: Capacity): string[] {
  const { finderInfo, resourceFork, xattrs, comment, dates, home, otherEntries } = metadata;
  const parts: string[] = [];
  if (!capacity.fork && !isEmptyFork(resourceFork))
    parts.push(`the resource fork (${formatSize(resourceFork.length)})`);
  if (finderInfo?.some((byte, at) => byte && !capacity.finderInfo?.some(([start, end]) => at >= start && at < end))) {
    parts.push(capacity.finderInfo ? "the icon position or other minor Finder Info" : "the Finder Info");
  }
  if (!capacity.xattrs) for (const { name } of xattrs) parts.push(`the attribute ${name}`);
  if (!capacity.comment && comment) parts.push("the comment");
  // An access date lasts only until a file is read. Where a format has no modification date, the file itself has it.
  for (const name of ["created", "backedUp"] as const) {
    if (dates[name] !== null && (capacity.dates?.[name] ?? null) === null) parts.push(`the ${DATE_WORDS[name]} date`);
  }
  if (dates.modified !== null && capacity.dates?.modified === null) parts.push("the modification date");
  // The entries that replace a known home's File Info say the same as its name did.
  if (!capacity.home && home !== null && (!isHome(home) || findEntry(metadata, ENTRY.fileInfo)))
    parts.push(`the home file system ${home}`);
  for (const { id, bytes } of capacity.otherEntries ? [] : otherEntries) {
    const saysNothing = id <= ENTRY.directoryId && isZero(bytes);
    if (!saysNothing) parts.push(entryLabel(id));
  }
  return parts;
}

/** Names the real name as lost. The caller sets `realName` only where it differs from the file's name. */
export function unheldName({ realName }: MacMetadata): string[] {
  return realName === null ? [] : [`the real name ${realName}`];
}
