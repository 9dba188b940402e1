import { chmodSync, closeSync, constants, fsyncSync, openSync, promises, truncateSync } from "node:fs";
import { dirname } from "node:path";
import type { Sink } from "../base/sink.js";
import { realPath, systemPath } from "./disk.js";
import { copyAccess } from "./file-access.js";
import type { FileSource } from "./file-source.js";
import { ifAllowed, writeError, writing } from "./io-errors.js";
import { loadNativeXattrs } from "./native-xattrs.js";
import { publishOver } from "./publish.js";
import { discard, temporaryPath } from "./temporary.js";
import { fillOpenFile } from "./write-file.js";

/** The new content for a user's only copy of a file. It waits beside the file until it is committed or discarded. */
export class FileReplacement {
  readonly original: FileSource;
  /** The file itself, where the original's path is a link. */
  readonly target: string;
  readonly temporary: string;
  /** What the original has and the new file could not be given, in words such as "its owner". */
  lost: readonly string[] = [];

  constructor(original: FileSource) {
    this.original = original;
    this.target = writing(original.path, () => realPath(original.path));
    this.temporary = temporaryPath(dirname(this.target));
  }

  /** Writes and flushes the new file, with the original's owner, group, mode, access list and attributes. */
  async write(produce: (sink: Sink) => Promise<void>): Promise<void> {
    const { original, target, temporary } = this;
    const native = await loadNativeXattrs();
    const fd = await this.openTemporary().catch((error: unknown) => Promise.reject(writeError(original.path, error)));
    await fillOpenFile(fd, { shownPath: original.path, folder: dirname(temporary) }, produce, () => {
      this.lost = copyAccess({ path: target, stats: original.stats }, { path: temporary, fd }, native, "all");
      fsyncSync(fd);
    });
  }

  private async openTemporary(): Promise<number> {
    const { target, temporary } = this;
    if (process.platform !== "win32") return openSync(systemPath(temporary), "wx", 0o600);
    // Node cannot list a file's alternate data streams, but Windows copies them with the file.
    await promises.copyFile(target, temporary, constants.COPYFILE_EXCL);
    chmodSync(temporary, 0o666);
    truncateSync(temporary);
    return openSync(temporary, "r+");
  }

  commit(): void {
    writing(this.original.path, () => publishOver(this.temporary, this.target));
    // Flushing the folder makes the rename survive a crash. Windows cannot open a folder, and does not need this.
    ifAllowed(() => {
      const fd = openSync(systemPath(dirname(this.target)), "r");
      ifAllowed(() => fsyncSync(fd));
      closeSync(fd);
    });
  }

  discard(): void {
    discard(this.temporary);
  }
}
