import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../../resources/fork-index.js";
import type { RecoveredKind } from "../../resources/types.js";

/** A file that opens today, which has been written. */
export interface FinishedFile {
  /** The item that it came from. */
  readonly source: string;
  /** Where it is in the output. */
  readonly path: string;
  readonly kind: RecoveredKind;
  readonly mediaType: string;
  /** True for a second form of the same thing, such as the `.pict` beside its PNG. */
  readonly companion: boolean;
  /** True for the item itself in a form that opens today, as opposed to one of its resources. */
  readonly whole: boolean;
}

/** A finished file that `recover` has written, with its content. */
export interface RecoveredFile extends FinishedFile {
  readonly bytes: Uint8Array;
}

/** What has been recovered so far. */
export interface RecoveryCounts {
  /** How many things of each kind came out as files that open today. */
  recovered: Partial<Record<RecoveredKind, number>>;
  /** Those files, in the order in which they were written. */
  finished: FinishedFile[];
  /** Resources written as raw bytes, by type. */
  raw: Map<string, number>;
  /** Resources of a known type that could not be converted, or not fully. Each was reported. */
  unconverted: number;
}

/** What became of the resources of a fork that were asked for. */
export interface ForkOutcome {
  readonly converted: Resource[];
  /** Those that had a problem. */
  readonly failed: Resource[];
  /** Those that had no problem, but gave no file. */
  readonly unknown: Resource[];
}

/** What became of one item. */
export interface ItemOutcome extends ForkOutcome {
  readonly fork: ForkIndex;
  /** Whether it was converted as a document, with no problem. */
  readonly document: boolean;
}

export interface RecoverySettings {
  /** Write every resource as its raw bytes, and convert none. */
  readonly raw?: boolean;
  /** Only resources of these types, such as `sfnt`. A short one is padded with spaces. */
  readonly types?: readonly string[];
  /** Hears of each finished file as it is written, except a movie or sound over 16 MiB, which is never in memory. */
  readonly onRecovered?: (file: RecoveredFile) => void;
}
