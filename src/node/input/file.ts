// One file on disk as an input: a `Source` that notices changes, and the entry that a listing makes of it.
import { closeSync, constants, fstatSync, openSync, readlinkSync, statSync } from "node:fs";
import { NO_BYTES } from "../../base/bytes.js";
import { hasRawBytes } from "../../base/paths.js";
import { pause } from "../../base/pause.js";
import { BLOCK_SIZE, bytesSource, type Source } from "../../base/source.js";
import type { EntryKind } from "../../containers/container.js";
import type { ListedFile } from "../../containers/files/file-list.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import {
  type FileStats,
  inputChanged,
  inputClosed,
  readAt,
  readError,
  reading,
  readOnPool,
  systemPath,
} from "../disk.js";
import type { NativeXattrs } from "../native-xattrs.js";

/**
 * The change time is compared too, because a writer can put the modification time back. The device is not, because
 * on Windows `stat` and `fstat` may give different numbers for it.
 */
function isUnchanged(before: FileStats, now: FileStats | undefined): boolean {
  return (
    !!now &&
    before.ino === now.ino &&
    before.size === now.size &&
    before.mtimeMs === now.mtimeMs &&
    before.ctimeMs === now.ctimeMs
  );
}

/** A file on disk that notices being changed. It stays open only if asked to: a folder may have a million. */
export class FileSource implements Source {
  readonly path: string;
  readonly stats: FileStats;
  readonly size: number;
  /** The input, such as a folder, that this file is a part of. Reads fail once that is closed. */
  input: { readonly isClosed: boolean } | undefined;
  private fd: number | undefined;
  private isClosed = false;
  /** The reads that the thread pool has yet to finish. */
  private pooled = 0;

  constructor(path: string, stats: FileStats) {
    this.path = path;
    this.stats = stats;
    this.size = stats.size;
  }

  keepOpen(): this {
    this.fd = reading(() => openSync(systemPath(this.path), "r"));
    return this;
  }

  async read(offset: number, length: number, scratch?: Uint8Array): Promise<Uint8Array> {
    const wanted = Math.max(0, Math.min(length, this.size - offset));
    const bytes = await (this.fd !== undefined && scratch && wanted > BLOCK_SIZE
      ? this.readOnPool(this.fd, offset, wanted, scratch)
      : this.readHere(offset, wanted, scratch));
    if (bytes.length < wanted) throw inputChanged();
    return bytes;
  }

  private async readOnPool(fd: number, offset: number, wanted: number, scratch: Uint8Array): Promise<Uint8Array> {
    this.pooled++;
    try {
      const bytes = await readOnPool(fd, offset, wanted, scratch);
      this.checkOpen();
      return bytes;
    } catch (error) {
      throw readError(error);
    } finally {
      // Until now the system must not give the descriptor's number to another file.
      if (--this.pooled === 0 && this.fd !== fd) closeSync(fd);
    }
  }

  private checkOpen(): void {
    if (this.isClosed || this.input?.isClosed) throw inputClosed();
  }

  private async readHere(offset: number, wanted: number, scratch?: Uint8Array): Promise<Uint8Array> {
    await pause();
    this.checkOpen();
    return reading(() => {
      if (this.fd !== undefined) return readAt(this.fd, offset, wanted, scratch);
      const fd = openSync(systemPath(this.path), "r");
      try {
        const read = readAt(fd, offset, wanted, scratch);
        if (!isUnchanged(this.stats, fstatSync(fd))) throw inputChanged();
        return read;
      } finally {
        closeSync(fd);
      }
    });
  }

  checkUnchanged(): void {
    if (
      !isUnchanged(
        this.stats,
        reading(() => statSync(systemPath(this.path), { throwIfNoEntry: false })),
      )
    )
      throw inputChanged();
  }

  /** Undoes `keepOpen`. Windows cannot replace a file while it is open. */
  stopKeepingOpen(): void {
    if (this.fd !== undefined && this.pooled === 0) closeSync(this.fd);
    this.fd = undefined;
  }

  close(): void {
    this.isClosed = true;
    this.stopKeepingOpen();
  }
}

export interface DiskFile extends ListedFile {
  readonly path: string;
}

export function kindOfMode(mode: number): EntryKind {
  const type = mode & constants.S_IFMT;
  if (type === constants.S_IFREG) return "file";
  return type === constants.S_IFDIR ? "directory" : type === constants.S_IFLNK ? "symlink" : "special";
}

/** Where the path is not UTF-8, reading attributes may run another program, so the result is then kept. */
function xattrReader(path: string, native: NativeXattrs): () => Xattr[] {
  let kept: Xattr[] | undefined;
  const read = (): Xattr[] => reading(() => native.read(path));
  return hasRawBytes(path) ? () => (kept ??= read()) : read;
}

export function diskFile(
  name: string,
  path: string,
  stats: FileStats,
  native: NativeXattrs | null,
  nameOnDisk?: string,
): DiskFile {
  const kind = kindOfMode(stats.mode);
  const target = kind === "symlink" ? readlinkSync(systemPath(path), "buffer") : NO_BYTES;
  return {
    name,
    nameOnDisk,
    path,
    kind,
    source: kind === "file" ? new FileSource(path, stats) : bytesSource(target),
    mode: process.platform === "win32" ? null : stats.mode & 0o7777,
    modified: Math.floor(stats.mtimeMs),
    accessed: null,
    xattrs: native && (kind === "file" || kind === "directory") ? xattrReader(path, native) : undefined,
  };
}

/** Has reads of the file fail once `input` is closed. */
export function closeWith(file: DiskFile | undefined, input: { readonly isClosed: boolean }): void {
  if (file?.source instanceof FileSource) file.source.input = input;
}
