import type { Diagnostic } from "../base/diagnostics.js";
import type { ZipforkError } from "../base/errors.js";
import type { Source } from "../base/source.js";
import type { Xattr } from "../formats/attributes/xattr.js";

/** `special` is a device, pipe or socket. */
export type EntryKind = "file" | "directory" | "symlink" | "special";

export interface EntryStat {
  /** Permission bits. */
  readonly mode: number | null;
  readonly modified: number | null;
  readonly accessed: number | null;
}

/** An entry's bytes, or why they cannot be had. */
export type Loaded = Uint8Array | ZipforkError;

/** Entries up to this size are read whole and in batches; larger ones are streamed. */
export const SMALL_ENTRY = 256 * 1024;

/** How much of a file is enough to tell what it is. */
export const HEAD_SIZE = 1024;

/**
 * The entries of a ZIP, tar or folder, with no knowledge of Macs. They go by index, so that a container of a million
 * entries needs no object for each.
 */
export interface Container {
  readonly format: "zip" | "tar" | "tar.gz" | "folder" | "file";
  readonly count: number;
  readonly diagnostics: readonly Diagnostic[];
  /** As stored, but with `/` between folders. */
  name(index: number): string;
  kind(index: number): EntryKind;
  size(index: number): number;
  /** The same for all the entries, to search at once. */
  readonly sizes: Float64Array;
  stat(index: number): EntryStat;
  /** Attributes that the container itself holds. */
  xattrs(index: number): readonly Xattr[];
  /** Why the entry cannot be read, where that is known without trying. */
  obstacle(index: number): ZipforkError | null;
  /** The whole of each entry, checked against its size and checksum. A link's data is its target. */
  load(indices: readonly number[]): Promise<Loaded[]>;
  /** At least the first `HEAD_SIZE` bytes of each entry. */
  heads(indices: readonly number[]): Promise<Loaded[]>;
  stream(index: number): AsyncIterable<Uint8Array>;
  /** Random access to an entry, where it is stored as it is. */
  slice(index: number): Promise<Source | null>;
}

/** New data for an entry, made when it is asked for. */
export type Replacement = () => Promise<Source>;

/** The changes to make while copying a container. */
export interface Edits {
  /** 1 for each entry to leave out. */
  readonly removed: Uint8Array;
  readonly replaced: ReadonlyMap<number, Replacement>;
  /** For an entry whose attributes the container holds, the names of those to leave out. */
  readonly removedXattrs: ReadonlyMap<number, ReadonlySet<string>>;
  /** Leave out user and group ids and names. */
  readonly removeOwners: boolean;
  /** Leave out tar records that only BSD tar knows. */
  readonly removeBsdRecords: boolean;
}
