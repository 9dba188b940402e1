import type { DiagnosticCode } from "../../base/codes.js";
import type { Explained } from "../../base/errors.js";
// What a plan says about an input.

/** What goes, by kind. Nested archives count in. */
export interface StripSummary {
  headers: number;
  rewrittenHeaders: number;
  dsStores: number;
  iconFiles: number;
  /** `__MACOSX` folders, and those that held only sidecars. */
  folders: number;
  /** Entries in volume folders. */
  volumeEntries: number;
  /** Attributes in tar records. */
  attributes: number;
  /** Entries that lose a user or group, a Mac extra field, or a record that only BSD tar knows. */
  editedEntries: number;
  /** Resource forks, which go with their headers. */
  forks: number;
  nestedArchives: number;
  /** Files and links that stay, those of nested archives aside. A header is no file. */
  keptFiles: number;
  /** Sidecars of the conventions that are older than `._`. */
  sidecars: number;
}

/** The Mac metadata that stays, by kind. Nested archives count in. */
export interface Remaining {
  headers: number;
  /** `.DS_Store` and `Icon\r` files. */
  junkFiles: number;
  /** Sidecars and ZIP extra fields of the older conventions, which `also: ["sidecars"]` removes. */
  sidecars: number;
  /** AppleSingle, MacBinary and BinHex files, and headers that belong to nothing. */
  wrappers: number;
  /** Entries with attributes in a tar's records or in the file system. */
  withAttributes: number;
}

/** A part of the input that may hold Mac metadata, and was not read or not cleaned. */
export interface UnreadPart extends Explained {
  /** Null for a part that is no entry. */
  readonly path: string | null;
  /** `strip.nested` for an inner input that needs `nested`, and otherwise the code of the error or diagnostic. */
  readonly code: DiagnosticCode;
}

/** An index, a list of checksums or the like that is brought up to date, since the changes would make it untrue. */
export interface RenewedSeal {
  readonly kind: "package-index" | "checksums" | "bag" | "image" | "alignment";
  /** Its file, or the inner archive that it belongs to. Null for one that is no file, and belongs to the input itself. */
  readonly path: string | null;
}

/** A repair that was made for one reason, to one entry or many. */
export interface RepairGroup {
  readonly code: string;
  readonly message: string;
  readonly count: number;
  /** Made when asked for, since a repair may touch every entry. `to` is the new path, where that changes. */
  entries(): Iterable<{ readonly path: string; readonly to: string | null }>;
}

export const NEEDS_NESTED = "strip.nested";

export function emptySummary(): StripSummary {
  return {
    headers: 0,
    rewrittenHeaders: 0,
    dsStores: 0,
    iconFiles: 0,
    folders: 0,
    volumeEntries: 0,
    attributes: 0,
    editedEntries: 0,
    forks: 0,
    nestedArchives: 0,
    keptFiles: 0,
    sidecars: 0,
  };
}

export function nothingRemaining(): Remaining {
  return { headers: 0, junkFiles: 0, sidecars: 0, wrappers: 0, withAttributes: 0 };
}
