import type { Diagnostic } from "../base/diagnostics.js";
import type { EntryKind, EntryRole } from "../containers/container.js";
import { FileList } from "../containers/files/file-list.js";
import type { Files } from "../containers/files/source-list.js";
import { FILE_STATS, type FileStats } from "./disk.js";
import { type DiskFile, diskFile, kindOfMode } from "./disk-file.js";
import type { NativeXattrs } from "./native-xattrs.js";

/** What comes before an entry's own name: in its path, its name, and its name as it is on disk. */
export interface Parent {
  readonly path: string;
  readonly name: string;
  readonly nameOnDisk: string;
}

const ROWS_IN_PAGE = 1024;
const [MODE, SIZE] = [FILE_STATS.indexOf("mode"), FILE_STATS.indexOf("size")];

/** The entries of a folder. An ordinary one is a name and a row of numbers, so that a million of them stay small. */
export class FolderTable implements Files<DiskFile> {
  private readonly native: NativeXattrs | null;
  /** An ordinary entry's own name, or all of any other entry. */
  private readonly entries: (string | DiskFile)[] = [];
  private readonly parents: (Parent | null)[] = [];
  private readonly pages: Float64Array[] = [];

  constructor(native: NativeXattrs | null) {
    this.native = native;
  }

  get length(): number {
    return this.entries.length;
  }

  addOrdinary(parent: Parent, own: string, stats: FileStats): void {
    const { length, pages } = this;
    const page = Math.floor(length / ROWS_IN_PAGE);
    pages[page] ??= new Float64Array(ROWS_IN_PAGE * FILE_STATS.length);
    pages[page].set(
      FILE_STATS.map((field) => stats[field]),
      (length % ROWS_IN_PAGE) * FILE_STATS.length,
    );
    this.parents.push(parent);
    this.entries.push(own);
  }

  addOther(file: DiskFile): void {
    this.parents.push(null);
    this.entries.push(file);
  }

  private number(index: number, field: number): number {
    return this.pages[Math.floor(index / ROWS_IN_PAGE)]?.[(index % ROWS_IN_PAGE) * FILE_STATS.length + field] as number;
  }

  at(index: number): DiskFile | undefined {
    const own = this.entries[index];
    if (typeof own !== "string") return own;
    const { name, path, nameOnDisk } = this.parents[index] as Parent;
    const stats: Partial<Record<keyof FileStats, number>> = {};
    FILE_STATS.forEach((field, at) => {
      stats[field] = this.number(index, at);
    });
    return diskFile(name + own, path + own, stats as FileStats, this.native, nameOnDisk + own);
  }

  name(index: number): string {
    const entry = this.entries[index] as string | DiskFile;
    return typeof entry === "string" ? (this.parents[index] as Parent).name + entry : entry.name;
  }

  kind(index: number): EntryKind {
    const entry = this.entries[index] as string | DiskFile;
    return typeof entry === "string" ? kindOfMode(this.number(index, MODE)) : entry.kind;
  }

  size(index: number): number {
    const entry = this.entries[index] as string | DiskFile;
    if (typeof entry !== "string") return entry.source.size;
    return this.kind(index) === "file" ? this.number(index, SIZE) : 0;
  }
}

/** A folder as a container. It answers the commonest questions without making the entry's object. */
export class ListedFolder extends FileList<DiskFile> {
  private readonly table: FolderTable;

  constructor(table: FolderTable, diagnostics: readonly Diagnostic[]) {
    super("folder", table, diagnostics);
    this.table = table;
  }

  override name(index: number): string {
    return this.table.name(index);
  }

  override kind(index: number): EntryKind {
    return this.table.kind(index);
  }

  override size(index: number): number {
    return this.table.size(index);
  }

  override async roles(): Promise<Map<number, EntryRole>> {
    return new Map();
  }
}
