// Files are read and written synchronously, a block at a time: the thread pool's round trips cost far more than the calls.
import { readSync, writeSync } from "node:fs";
import { plainBytes } from "../base/bytes.js";

const LONGEST_STRETCH_MS = 25;
let lastBreath = Date.now();

/** Lets timers, signals and other requests have their turn now and then, which resolved promises alone never do. */
export function breathe(): Promise<void> | undefined {
  if (Date.now() - lastBreath < LONGEST_STRETCH_MS) return undefined;
  return new Promise((resolve) =>
    setImmediate(() => {
      lastBreath = Date.now();
      resolve();
    }),
  );
}

/** Fewer than `length` bytes only at the end of the file. */
export function readAt(fd: number, offset: number, length: number, scratch?: Uint8Array): Uint8Array {
  const bytes = scratch ?? plainBytes(Buffer.allocUnsafeSlow(length));
  let filled = 0;
  while (filled < length) {
    const count = readSync(fd, bytes, filled, Math.min(length - filled, 2 ** 30), offset + filled);
    if (count === 0) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(fd, bytes, at, Math.min(bytes.length - at, 2 ** 30));
}
