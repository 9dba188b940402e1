import type { Archive } from "../../archive/archive.js";
import { PathIndex } from "../../archive/path-index.js";
import { type Diagnostic, warning } from "../../base/diagnostics.js";
import { toNfc } from "../../base/paths.js";
import type { Edits, Replacement } from "../../containers/container.js";
import type { Reduced, Subject } from "./reduce.js";
import type { Selection, StripOptions } from "./selection.js";

/** What goes, by kind. Nested archives count in. */
export interface StripSummary {
  headers: number;
  rewrittenHeaders: number;
  dsStores: number;
  iconFiles: number;
  /** `__MACOSX` folders. */
  folders: number;
  /** Entries in volume folders. */
  volumeEntries: number;
  /** Attributes in tar records. */
  attributes: number;
  /** Entries that lose a user or group, or a record that only BSD tar knows. */
  editedEntries: number;
  /** Resource forks, which go with their headers. */
  forks: number;
  nestedArchives: number;
  /** Files and links that stay, those of nested archives aside. */
  keptFiles: number;
}

export type RemovedKind = "headers" | "dsStores" | "iconFiles" | "folders" | "volumeEntries";

/** A plan in the making: the edits so far, and what there is to say about them. */
export class Draft implements Edits {
  readonly archive: Archive;
  readonly options: StripOptions;
  readonly selection: Selection;
  readonly paths: PathIndex;
  readonly removed: Uint8Array;
  removedCount = 0;
  readonly replaced = new Map<number, Replacement>();
  readonly removedXattrs = new Map<number, ReadonlySet<string>>();
  removeOwners = false;
  removeBsdRecords = false;
  /** Why each file would be of no use, by its path. */
  readonly losses = new Map<string, string>();
  /** Reasons to refuse that concern an archive as a whole. */
  readonly objections: string[] = [];
  readonly diagnostics: Diagnostic[];
  readonly summary: StripSummary = {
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
  };

  constructor(archive: Archive, options: StripOptions, selection: Selection) {
    this.archive = archive;
    this.options = options;
    this.selection = selection;
    this.paths = new PathIndex(archive.container);
    this.removed = new Uint8Array(archive.container.count);
    this.diagnostics = [...archive.diagnostics];
  }

  get changed(): boolean {
    return Object.entries(this.summary).some(([kind, count]) => kind !== "keptFiles" && count > 0);
  }

  remove(index: number, kind: RemovedKind): void {
    this.removed[index] = 1;
    this.removedCount++;
    this.summary[kind]++;
  }

  warn(code: string, path: string | null, message: string): void {
    this.diagnostics.push(warning(code, path && toNfc(path), message));
  }

  /** The file that the entry `header` describes. */
  subject(path: string, header: number): Subject {
    return { path, lacksData: () => !this.paths.hasData(path, header - 1) };
  }

  /** Records what a reduction loses, and what it has to leave. */
  account({ loss, droppedFork, privateInFork }: Reduced, path: string): void {
    if (loss) this.losses.set(toNfc(path), loss);
    if (droppedFork) this.summary.forks++;
    if (privateInFork.length === 0) return;
    this.warn(
      "strip.private-content",
      path,
      `its resource fork stays, and may be private: ${privateInFork.join(", ")}; audit shows it`,
    );
  }
}
