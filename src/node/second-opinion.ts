import { closeSync, fstatSync, openSync } from "node:fs";
import type { RandomAccessReader } from "yauzl";
import { equalBytes, NO_BYTES, placesOf } from "../base/bytes.js";
import { IoError } from "../base/errors.js";
import type { Edits } from "../containers/container.js";
import type { ZipContainer } from "../containers/zip/container.js";
import { readAt } from "./descriptors.js";

const BLOCK = 64 * 1024;

/** yauzl reads a few dozen bytes at a time, in turn from the directory and from the entries. Each gets a block. */
function readInBlocks(fd: number): RandomAccessReader["read"] {
  let blocks = [0, 1].map(() => ({ start: 0, bytes: NO_BYTES }));
  return (buffer, offset, length, position, done: (error: Error | null, count?: number) => void) => {
    const holding = blocks.find(({ start, bytes }) => position >= start && position + length <= start + bytes.length);
    const block = holding ?? { start: position, bytes: readAt(fd, position, Math.max(length, BLOCK)) };
    blocks = [block, ...blocks.filter((other) => other !== block)].slice(0, 2);
    const part = block.bytes.subarray(position - block.start, position - block.start + length);
    buffer.set(part, offset);
    queueMicrotask(() => done(null, part.length));
  };
}

/** Has yauzl, which shares no code with our reader or writer, confirm that `path` holds just the entries that stay. */
export async function checkRewrittenZip(path: string, original: ZipContainer, edits: Edits): Promise<void> {
  const { default: yauzl } = await import("yauzl");
  const { directory } = original;
  const kept = placesOf(0, edits.removed);
  const fd = openSync(path, "r");
  try {
    // yauzl refuses bytes after the archive's end, which are copied as they were.
    const size = fstatSync(fd).size - (original.source.size - original.end.archiveEnd);
    const options = { lazyEntries: true, decodeStrings: false, validateEntrySizes: false, autoClose: false };
    class BlockReader extends yauzl.RandomAccessReader {
      override read = readInBlocks(fd);
    }
    const zip = await yauzl.fromRandomAccessReaderPromise(new BlockReader(), size, options);
    if (zip.entryCount !== kept.length) throw new Error(`${zip.entryCount} entries in place of ${kept.length}`);
    let at = 0;
    for await (const entry of zip.eachEntry()) {
      const index = kept[at++] as number;
      const sums = [entry.crc32, entry.compressedSize, entry.uncompressedSize].join();
      const sameData =
        edits.replaced.has(index) ||
        sums === [directory.crc(index), directory.packedSize(index), directory.size(index)].join();
      if (!sameData || !equalBytes(entry.fileNameRaw, directory.rawName(index)))
        throw new Error(`${directory.name(index)} differs`);
      await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    }
  } catch (error) {
    const message = `a second reader rejects the rewritten archive (${(error as Error).message}); -o writes it for you to check`;
    throw new IoError("output.rejected", message);
  } finally {
    closeSync(fd);
  }
}
