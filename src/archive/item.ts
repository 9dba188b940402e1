import { type Diagnostic, diagnose } from "../base/diagnostics.js";
import type { ZipforkError } from "../base/errors.js";
import type { Loaded } from "../containers/container.js";
import type { AppleFile } from "../formats/apple/file.js";
import type { MacMetadata } from "../formats/metadata.js";
import type { MetadataFormat } from "../formats/metadata-formats.js";
import type { WrapperKind } from "../formats/wrappers/marks.js";
import type { PathIndex } from "./path-index.js";

/** A path, its data if any, and its Mac metadata if any. Every input becomes a sequence of these. */
export interface Item {
  /** With `/` between folders, in NFC, and with no trailing slash. It is untrusted: it may hold `..`. */
  readonly path: string;
  /** The same in the Unicode form in which it was stored, and with an inner input as a folder: `inner.zip/path`. */
  readonly storedPath: string;
  readonly kind: "file" | "directory" | "symlink";
  /** An orphan is metadata with nothing to describe. */
  readonly status: "paired" | "orphan" | "plain";
  /** Of the data fork. Null where the input has no entry for the data. */
  readonly size: number | null;
  /** The path of the header or wrapper that the metadata came from. */
  readonly header: string | null;
  /** Null for a plain item. */
  readonly metadata: MacMetadata | null;
  /** Permission bits. */
  readonly mode: number | null;
  /** Milliseconds since 1970. */
  readonly modified: number | null;
  readonly diagnostics: readonly Diagnostic[];
  /** Streams the data fork, or a link's target, and checks it against its checksum. */
  data(): AsyncIterable<Uint8Array>;
}

/** One place that an item's metadata came from. */
export interface Origin {
  readonly format: MetadataFormat;
  readonly path: string | null;
  readonly metadata: MacMetadata;
  /** Whether `strip` can remove it. */
  readonly strippable: boolean;
  readonly appleFile?: AppleFile;
  /** It has a place for dates, so one that it leaves unknown is not taken from the container. */
  readonly statesDates?: boolean;
  /** Its dates have no zone, where its format alone does not tell. */
  readonly hasLocalDates?: boolean;
  /** The size of a fork that it says is kept beside it. */
  readonly expectedForkSize?: number;
  /** The stored bytes of a sidecar. */
  readonly bytes?: Uint8Array;
  /** `metadata` is not all that `bytes` holds. */
  readonly damaged?: boolean;
  /** Why nothing of it could be read. */
  readonly failure?: ZipforkError;
  /** The size of a sidecar that could not be read. */
  readonly declaredSize?: number;
  /** For a wrapper: how many bytes of its file are no part of it. */
  readonly outsideBytes?: number;
  /** It is a wrapper inside the input, which `strip` rewrites only with `nested`. */
  readonly isNested?: boolean;
  /** The file that it lay beside, where that is not the item's own data. */
  readonly beside?: LoadedItem;
}

export interface SharedKeys {
  readonly data?: string;
  readonly metadata?: string;
}

/** An item with what the operations need to know besides. */
export interface LoadedItem extends Item {
  readonly accessed: number | null;
  /** As the container gives it. */
  readonly created: number | null;
  /** `modified` is the container's, and is a wall clock with no zone, given as if it were UTC. */
  readonly hasLocalTime: boolean;
  readonly origins: readonly Origin[];
  /** The entry that has the data as it stands, or -1. An item of an inner input has none in the outer one. */
  readonly entry: number;
  /** The start of the data, or all of it if that is `size` long. Undefined where there is none or it was not asked for. */
  readonly start: Loaded | undefined;
  /** The kind of wrapper that the data is, where it has not been opened. */
  readonly wrapper: WrapperKind | null;
  /** Items have the same keys where hard links give them the same data, or the same sidecars. Most have none. */
  readonly shared?: SharedKeys;
  /** A later entry with the same name takes its place when the input is unpacked. */
  readonly isReplaced?: boolean;
  /** Where its data is, or seems to be, another input: which format, and whether its items follow. */
  readonly holds?: { readonly format: string; readonly opened: boolean };
  /** The name of the disk volume that it is on. */
  readonly volume?: string;
  /** For an item of an inner input: the paths of that input, and the item's own among them. */
  readonly inner?: { readonly paths: PathIndex; readonly ownPath: string };
}

/** Whether the item came out of a wrapper whose file holds more, such as the mail around BinHex. */
export function hasBytesAround({ origins }: LoadedItem): boolean {
  return origins.some(({ outsideBytes }) => outsideBytes);
}

/** The same for each name of a file that has both its data and its metadata through hard links. */
export function sharedKeyOf({ shared, size, origins }: LoadedItem): string | undefined {
  if (!shared || (size && !shared.data) || (origins.length > 0 && !shared.metadata)) return undefined;
  return `${size ? shared.data : ""} ${shared.metadata ?? ""}`;
}

export const KEPT_WHOLE = "inner.kept-whole";

/** A file that has been unpacked, to be written out as well. */
export function keptWhole(item: LoadedItem): LoadedItem {
  const message = "it holds more than could be unpacked from it, so the file itself is written too";
  const note = diagnose("note", item.path, { code: KEPT_WHOLE, message });
  return { ...item, wrapper: null, diagnostics: [...item.diagnostics, note] };
}

/** The whole data fork, where it has been loaded already. */
export function loadedData({ start, size }: Pick<LoadedItem, "start" | "size">): Uint8Array | null {
  return start instanceof Uint8Array && start.length === size ? start : null;
}
