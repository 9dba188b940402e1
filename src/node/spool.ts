import { closeSync, openSync } from "node:fs";
import { tmpdir } from "node:os";
import { concat } from "../base/bytes.js";
import type { Spool } from "../base/engine.js";
import { pause } from "../base/pause.js";
import { bytesSource, type Chunks } from "../base/source.js";
import { readAt } from "./descriptors.js";
import { systemPath } from "./disk.js";
import { SPOOL_IN_MEMORY, SparseFile } from "./free-space.js";
import { inputClosed, reading, writing } from "./io-errors.js";
import { discard, temporaryPath } from "./temporary.js";

/** The file is unlinked as soon as it is open, so that not even a kill leaves it behind. */
export function openNameless(): number {
  const path = temporaryPath(tmpdir());
  try {
    return openSync(systemPath(path), "wx+", 0o600);
  } finally {
    discard(path);
  }
}

export async function spool(chunks: Chunks): Promise<Spool> {
  const where = `a temporary file in ${tmpdir()}`;
  const held: Uint8Array[] = [];
  let size = 0;
  let fd = -1;
  let file: SparseFile | undefined;
  const close = (): void => {
    if (fd >= 0) closeSync(fd);
    fd = -1;
  };
  try {
    for await (const chunk of chunks) {
      held.push(chunk);
      size += chunk.length;
      if (size <= SPOOL_IN_MEMORY) continue;
      if (fd < 0) fd = writing(where, openNameless);
      file ??= new SparseFile(fd);
      for (const part of held.splice(0)) writing(where, () => file?.write(part));
    }
    writing(where, () => file?.end());
  } catch (error) {
    close();
    throw error;
  }
  if (fd < 0) return bytesSource(concat(held));
  const read: Spool["read"] = async (offset, length, scratch) => {
    await pause();
    if (fd < 0) throw inputClosed();
    return reading(() => readAt(fd, offset, Math.max(0, Math.min(length, size - offset)), scratch));
  };
  return { size, read, close };
}
