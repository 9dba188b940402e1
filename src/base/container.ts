import type { Diagnostic } from "./diagnostics.js";
import { expected, LimitError, type ZipforkError } from "./errors.js";
import type { Source } from "./source.js";

/** `special` is a device, pipe or socket. */
export type EntryKind = "file" | "directory" | "symlink" | "special";

export interface EntryStat {
  /** Permission bits. */
  readonly mode: number | null;
  readonly modified: number | null;
  readonly accessed: number | null;
}

/** An extended attribute. */
export interface Xattr {
  readonly name: string;
  readonly bytes: Uint8Array;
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

/** Where `value` stands in `array`. The built-in search needs no warming up, unlike a loop of ours. */
export function placesOf(value: number, array: Float64Array | Uint8Array): number[] {
  const places: number[] = [];
  for (let at = array.indexOf(value); at >= 0; at = array.indexOf(value, at + 1)) places.push(at);
  return places;
}

/** Turns a failure that concerns one entry into a value. A passed limit concerns the whole input. */
export async function settle<T>(work: Promise<T>): Promise<T | ZipforkError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof LimitError) throw error;
    return expected(error);
  }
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
