// The thread that `FileThread` starts. It sends null when it is ready, and answers each batch with null or a failure.
import { parentPort } from "node:worker_threads";
import { createFile, type FileSettings } from "./new-file.js";

export interface OrderedFile extends FileSettings {
  readonly path: string;
  /** Where the file's bytes are in those of its batch. */
  readonly start: number;
  readonly end: number;
}

export interface Batch {
  readonly files: readonly OrderedFile[];
  readonly bytes: Uint8Array;
}

parentPort?.on("message", ({ files, bytes }: Batch) => {
  try {
    for (const file of files) createFile(file.path, bytes.subarray(file.start, file.end), file);
    parentPort?.postMessage(null);
  } catch (error) {
    // An Error loses these fields on its way to another thread.
    const { code, syscall } = error as NodeJS.ErrnoException;
    parentPort?.postMessage({ code, syscall });
  }
});
parentPort?.postMessage(null);
