// Files are read and written a block at a time, and mostly synchronously: the thread pool pays only for large reads.
import { read, readSync, writeSync } from "node:fs";
import { plainBytes } from "../base/bytes.js";

/** Linux caches a write in pages as large as the write. Pieces of this size, aligned in the file, were the fastest. */
const WRITE_SIZE = 256 * 1024;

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

/** As `readAt`, on the thread pool, so that the caller can write in the meantime. */
export async function readOnPool(fd: number, offset: number, length: number, scratch: Uint8Array): Promise<Uint8Array> {
  const count = await new Promise<number>((resolve, reject) =>
    read(fd, scratch, 0, length, offset, (error, count) => (error ? reject(error) : resolve(count))),
  );
  return scratch.subarray(0, count + readAt(fd, offset + count, length - count, scratch.subarray(count)).length);
}

/** `position` is where in the file the bytes will land. With `seeks` that need not be where the last write ended. */
export function writeAll(fd: number, bytes: Uint8Array, position = 0, seeks = false): void {
  for (let at = 0; at < bytes.length; )
    at += writeSync(
      fd,
      bytes,
      at,
      Math.min(bytes.length - at, WRITE_SIZE - ((position + at) % WRITE_SIZE)),
      seeks ? position + at : null,
    );
}
