import { HelperThread } from "./helper-thread.js";
import type { FileToCreate } from "./helper-worker.js";

const BATCH = { files: 128, bytes: 2 ** 20 } as const;

/** Creates small files on a second thread. Creating them is mostly time in the kernel, which two cores can share. */
export class FileThread {
  private readonly helper = new HelperThread();
  private files: FileToCreate[] = [];
  private pieces: Uint8Array[] = [];
  private readonly bytes = new Uint8Array(BATCH.bytes);
  private used = 0;
  private lastOrder: Promise<unknown> | undefined;
  private failure: unknown = null;

  constructor() {
    this.helper.start();
  }

  /** Returns false if the thread is busy or the file is too large for it. Throws an earlier file's failure. */
  offer(file: FileToCreate, data: Uint8Array): boolean {
    if (this.failure) throw this.failure;
    if (data.length > BATCH.bytes / 4 || (this.files.length === 0 && !this.helper.hasTime)) return false;
    // The data is only borrowed.
    this.bytes.set(data, this.used);
    this.pieces.push(this.bytes.subarray(this.used, this.used + data.length));
    this.used += data.length;
    if (this.files.push(file) >= BATCH.files || this.used > BATCH.bytes / 2) this.send();
    return true;
  }

  private send(): void {
    this.lastOrder = this.helper.order({ job: "create", files: this.files }, this.pieces).catch((error: unknown) => {
      this.failure ??= error;
    });
    [this.files, this.pieces, this.used] = [[], [], 0];
  }

  /** Waits until every file that was accepted exists. */
  async settle(): Promise<void> {
    if (this.files.length > 0) this.send();
    await this.lastOrder;
    if (this.failure) throw this.failure;
  }

  stop(): Promise<void> {
    return this.helper.stop();
  }
}
