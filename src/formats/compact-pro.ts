// Recognises a Compact Pro archive. It has no signature, so the CRC of its directory is the only proof.
import { crc32, u8, u16be, u32be } from "../base/bytes.js";
import type { Source } from "../base/source.js";

const HEADER = { version: 0, volume: 1, directory: 4, size: 8 } as const;
const DIRECTORY = { crc: 0, count: 4, commentLength: 6, comment: 7 } as const;
const IS_FOLDER = 0x80;
const AFTER_NAME = { folder: 2, file: 45 } as const;
const LONGEST_NAME = 31;

export function startsLikeCompactPro(head: Uint8Array, size: number): boolean {
  if (head[HEADER.version] !== 1 || head[HEADER.volume] !== 1) return false;
  const directory = u32be(head, HEADER.directory);
  return directory >= HEADER.size && directory + DIRECTORY.comment < size;
}

export async function hasCompactProDirectory(source: Source, head: Uint8Array): Promise<boolean> {
  const at = u32be(head, HEADER.directory);
  const start = await source.read(at, DIRECTORY.comment);
  const count = u16be(start, DIRECTORY.count);
  let end = DIRECTORY.comment + u8(start, DIRECTORY.commentLength);
  const directory = await source.read(at, end + count * (1 + LONGEST_NAME + AFTER_NAME.file));
  for (let left = count; left > 0 && end <= directory.length; left--) {
    const first = u8(directory, end);
    end += 1 + (first & ~IS_FOLDER) + (first & IS_FOLDER ? AFTER_NAME.folder : AFTER_NAME.file);
  }
  // The CRC is stored without its usual last inversion.
  return count > 0 && ~crc32(directory.subarray(DIRECTORY.count, end)) >>> 0 === u32be(start, DIRECTORY.crc);
}
