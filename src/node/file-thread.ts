import { once } from "node:events";
import { join } from "node:path";
import type { Worker } from "node:worker_threads";
import type { Batch, OrderedFile } from "./file-worker.js";
import type { FileSettings } from "./new-file.js";

const BATCH = { files: 256, bytes: 2 ** 20 } as const;
const MOST_BATCHES_UNDER_WAY = 2;

/** Creates small files on a second thread. Creating them is mostly time in the kernel, which two cores can share. */
export class FileThread {
  private readonly worker: Worker;
  private files: OrderedFile[] = [];
  private readonly bytes = new Uint8Array(BATCH.bytes);
  private used = 0;
  private underWay = 0;
  private failure: unknown = null;

  /** Null where no thread can start, as in a user's bundle that lacks the worker's file. Writing is only slower then. */
  static async start(): Promise<FileThread | null> {
    const { Worker } = await import("node:worker_threads");
    try {
      const worker = new Worker(join(import.meta.dirname, "file-worker.js"), { execArgv: [] });
      await once(worker, "message");
      return new FileThread(worker);
    } catch {
      return null;
    }
  }

  private constructor(worker: Worker) {
    this.worker = worker;
    worker.on("error", (error) => {
      this.failure ??= error;
    });
    worker.on("message", (failure: unknown) => {
      this.underWay--;
      this.failure ??= failure;
    });
  }

  /** Returns false if the thread is busy or the file is too large for it. Throws an earlier file's failure. */
  offer(path: string, data: Uint8Array, { mode, isMasked, modified }: FileSettings): boolean {
    if (this.failure) throw this.failure;
    if (data.length > BATCH.bytes / 4) return false;
    if (this.files.length >= BATCH.files || this.used + data.length > BATCH.bytes) {
      if (this.underWay >= MOST_BATCHES_UNDER_WAY) return false;
      this.send();
    }
    this.files.push({ path, start: this.used, end: this.used + data.length, mode, isMasked, modified });
    this.bytes.set(data, this.used);
    this.used += data.length;
    return true;
  }

  private send(): void {
    const bytes = this.bytes.slice(0, this.used);
    this.worker.postMessage({ files: this.files, bytes } satisfies Batch, [bytes.buffer]);
    this.underWay++;
    this.files = [];
    this.used = 0;
  }

  /** Waits until every file that was accepted exists. */
  async settle(): Promise<void> {
    if (this.files.length > 0) this.send();
    while (this.underWay > 0 && !this.failure) await once(this.worker, "message");
    if (this.failure) throw this.failure;
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
