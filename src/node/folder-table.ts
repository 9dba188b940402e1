import type { Stats } from "node:fs";
import type { Diagnostic } from "../base/diagnostics.js";
import type { EntryKind, EntryRole, SharedData } from "../containers/container.js";
import { FileList } from "../containers/files/file-list.js";
import type { Files } from "../containers/files/source-list.js";
import { FILE_STATS, type FileStats } from "./disk.js";
import { closeWith, type DiskFile, diskFile, kindOfMode } from "./disk-file.js";
import type { NativeXattrs } from "./native-xattrs.js";

/** What comes before an entry's own name: in its path, its name, and its name as it is on disk. */
export interface Parent {
  readonly path: string;
  readonly name: string;
  readonly nameOnDisk: string;
}

const ROWS_IN_PAGE = 1024;
const [MODE, SIZE] = [FILE_STATS.indexOf("mode"), FILE_STATS.indexOf("size")];
/** After its status, a row has the number of its parent, and where its own name is among those of its page. */
const [PARENT, NAME_START, NAME_END] = [FILE_STATS.length, FILE_STATS.length + 1, FILE_STATS.length + 2];
const ROW = NAME_END + 1;

interface Page {
  readonly rows: Float64Array;
  names: Buffer;
  used: number;
}

/** The entries of a folder. An ordinary one is a name and a row of numbers, so that a million of them stay small. */
export class FolderTable implements Files<DiskFile> {
  length = 0;
  isClosed = false;
  /** For each file that has other names, listed or not. */
  readonly shared = new Map<number, { readonly holder: number; names: number }>();
  private readonly holders = new Map<string, number>();
  private readonly native: NativeXattrs | null;
  private readonly pages: Page[] = [];
  private readonly parents: Parent[] = [];
  /** The entries that are not ordinary. */
  private readonly others = new Map<number, DiskFile>();

  constructor(native: NativeXattrs | null) {
    this.native = native;
  }

  /** `own` has no raw bytes. */
  addOrdinary(parent: Parent, own: string, stats: FileStats): void {
    const { pages, parents } = this;
    const [number, row] = [Math.floor(this.length / ROWS_IN_PAGE), (this.length++ % ROWS_IN_PAGE) * ROW];
    pages[number] ??= { rows: new Float64Array(ROWS_IN_PAGE * ROW), names: Buffer.alloc(ROWS_IN_PAGE * 16), used: 0 };
    const page = pages[number];
    const start = page.used;
    page.used += Buffer.byteLength(own);
    if (page.used > page.names.length) page.names = Buffer.concat([page.names], page.used + (page.used >> 1));
    page.names.write(own, start);
    if (parents.at(-1) !== parent) parents.push(parent);
    page.rows.set([...FILE_STATS.map((field) => stats[field]), parents.length - 1, start, page.used], row);
  }

  /** Says that the entry added last is a file with several names. */
  noteLinked({ dev, ino, size, mtimeMs }: Stats): void {
    // Some file systems make up these numbers, and on Windows they may be too large to tell apart.
    if (!Number.isSafeInteger(ino) || ino === 0) return;
    const [index, key] = [this.length - 1, `${dev} ${ino} ${size} ${mtimeMs}`];
    const shared = this.shared.get(this.holders.get(key) ?? index) ?? { holder: index, names: 0 };
    shared.names++;
    this.holders.set(key, shared.holder);
    this.shared.set(index, shared);
  }

  addOther(file: DiskFile): void {
    this.others.set(this.length++, file);
  }

  private pageOf(index: number): Page {
    return this.pages[Math.floor(index / ROWS_IN_PAGE)] as Page;
  }

  private number(index: number, field: number): number {
    return this.pageOf(index).rows[(index % ROWS_IN_PAGE) * ROW + field] as number;
  }

  private parentOf(index: number): Parent {
    return this.parents[this.number(index, PARENT)] as Parent;
  }

  private ownName(index: number): string {
    return this.pageOf(index).names.toString("utf8", this.number(index, NAME_START), this.number(index, NAME_END));
  }

  at(index: number): DiskFile {
    const file = this.others.get(index) ?? this.make(index);
    closeWith(file, this);
    return file;
  }

  private make(index: number): DiskFile {
    const [{ name, path, nameOnDisk }, own] = [this.parentOf(index), this.ownName(index)];
    const stats: Partial<Record<keyof FileStats, number>> = {};
    FILE_STATS.forEach((field, at) => {
      stats[field] = this.number(index, at);
    });
    return diskFile(name + own, path + own, stats as FileStats, this.native, nameOnDisk + own);
  }

  name(index: number): string {
    return this.others.get(index)?.name ?? this.parentOf(index).name + this.ownName(index);
  }

  kind(index: number): EntryKind {
    return this.others.get(index)?.kind ?? kindOfMode(this.number(index, MODE));
  }

  size(index: number): number {
    return this.others.get(index)?.source.size ?? (this.kind(index) === "file" ? this.number(index, SIZE) : 0);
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

  sharedData(index: number): SharedData | undefined {
    const shared = this.table.shared.get(index);
    return shared && shared.names > 1 ? shared : undefined;
  }

  close(): void {
    this.table.isClosed = true;
  }

  override async roles(): Promise<Map<number, EntryRole>> {
    return new Map();
  }
}
