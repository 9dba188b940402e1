import { closeSync, fstatSync, openSync, statSync } from "node:fs";
import { IoError } from "../base/errors.js";
import { pause } from "../base/pause.js";
import { BLOCK_SIZE, type Source } from "../base/source.js";
import { readAt, readOnPool } from "./descriptors.js";
import { type FileStats, systemPath } from "./disk.js";
import { inputChanged, readError, reading } from "./io-errors.js";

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
  private fd: number | "closed" | undefined;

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
    const bytes = await (typeof this.fd === "number" && scratch && wanted > BLOCK_SIZE
      ? readOnPool(this.fd, offset, wanted, scratch).catch((error: unknown) => Promise.reject(readError(error)))
      : this.readHere(offset, wanted, scratch));
    if (bytes.length < wanted) throw inputChanged();
    return bytes;
  }

  private async readHere(offset: number, wanted: number, scratch?: Uint8Array): Promise<Uint8Array> {
    await pause();
    return reading(() => {
      if (this.fd === "closed") throw new IoError("input.closed", "it has been closed");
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
    if (typeof this.fd !== "number") return;
    closeSync(this.fd);
    this.fd = undefined;
  }

  close(): void {
    if (typeof this.fd === "number") closeSync(this.fd);
    this.fd = "closed";
  }
}
