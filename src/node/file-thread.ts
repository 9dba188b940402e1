import { once } from "node:events";
import type { Worker } from "node:worker_threads";

/** A file as the thread makes it. Its bytes are at `start` in its batch. */
type Order = readonly [
  path: string,
  start: number,
  size: number,
  mode: number,
  setsMode: boolean,
  modified: number | null,
];

const BATCH = { files: 256, bytes: 2 ** 20 } as const;
const MOST_BATCHES_UNDER_WAY = 2;

// It is text so that it works however the package is bundled. It answers each batch with null, or with what failed.
const THREAD_CODE = `
  const fs = require("node:fs");
  const { parentPort } = require("node:worker_threads");
  parentPort.on("message", ({ orders, bytes }) => {
    for (const [path, start, size, mode, setsMode, modified] of orders) {
      try {
        const fd = fs.openSync(path, "wx", mode);
        try {
          for (let at = 0; at < size; ) at += fs.writeSync(fd, bytes, start + at, size - at);
          if (setsMode) fs.fchmodSync(fd, mode);
          if (modified !== null) fs.futimesSync(fd, new Date(modified), new Date(modified));
        } finally {
          fs.closeSync(fd);
        }
      } catch ({ code, syscall }) {
        return parentPort.postMessage({ code, syscall });
      }
    }
    parentPort.postMessage(null);
  });`;

/** Creates small files on a second thread. Most of unpacking them is time in the kernel, which two cores can share. */
export class FileThread {
  private readonly worker: Worker;
  private orders: Order[] = [];
  private readonly bytes = new Uint8Array(BATCH.bytes);
  private used = 0;
  private underWay = 0;
  private failure: unknown = null;

  static async start(): Promise<FileThread> {
    const { Worker } = await import("node:worker_threads");
    return new FileThread(new Worker(THREAD_CODE, { eval: true, execArgv: [] }));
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

  /** Takes the file on, unless the thread has enough to do or the file is too large. Throws an earlier file's failure. */
  offer(path: string, data: Uint8Array, mode: number, setsMode: boolean, modified: number | null): boolean {
    if (this.failure) throw this.failure;
    if (data.length > BATCH.bytes / 4) return false;
    if (this.orders.length >= BATCH.files || this.used + data.length > BATCH.bytes) {
      if (this.underWay >= MOST_BATCHES_UNDER_WAY) return false;
      this.send();
    }
    this.orders.push([path, this.used, data.length, mode, setsMode, modified]);
    this.bytes.set(data, this.used);
    this.used += data.length;
    return true;
  }

  private send(): void {
    const bytes = this.bytes.slice(0, this.used);
    this.worker.postMessage({ orders: this.orders, bytes }, [bytes.buffer]);
    this.underWay++;
    this.orders = [];
    this.used = 0;
  }

  /** Waits until every file that was taken on exists. */
  async settle(): Promise<void> {
    if (this.orders.length > 0) this.send();
    while (this.underWay > 0 && !this.failure) await once(this.worker, "message");
    if (this.failure) throw this.failure;
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
