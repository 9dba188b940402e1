// The compressions whose codecs only Node has, mostly as outside programs.
import { hasSignature, u8, u32le } from "../../base/bytes.js";
import type { CodecName } from "../../base/engine.js";
import type { Source } from "../../base/source.js";
import type { Compression } from "./compression.js";

function needing(program: CodecName, title: string): Pick<Compression, "unopened" | "codec"> {
  return {
    unopened: { id: program, title, program },
    codec: async ({ engine, options }) => engine.codec?.(program, options.signal),
  };
}

export const XZ: Compression = {
  ...needing("xz", "an xz file"),
  tarKind: "tar.xz",
  extension: ".xz",
  isStart: (head) => hasSignature(head, "\xfd7zXZ\0"),
};

export const ZSTD: Compression = {
  ...needing("zstd", "a Zstandard file"),
  tarKind: "tar.zst",
  extension: ".zst",
  // pzstd starts with a skippable frame of four bytes.
  isStart: (head) => u32le(head, 0) === 0xfd2fb528 || (u32le(head, 0) === 0x184d2a50 && u32le(head, 12) === 0xfd2fb528),
};

const BZIP2_END = { magic: 0x177245385090, magicBits: 48, crcBits: 32, search: 2 ** 20 } as const;

/** A stream ends with a magic number and a checksum, neither of which need start on a byte. */
async function findBzip2End(packed: Source): Promise<number> {
  const { magic, magicBits, crcBits, search } = BZIP2_END;
  const start = Math.max(0, packed.size - search);
  const tail = await packed.read(start, packed.size - start);
  const bitAt = (bit: number): number => (u8(tail, bit >> 3) >> (7 - (bit & 7))) & 1;
  let window = 0;
  for (let bit = tail.length * 8 - crcBits - 1; bit >= 0; bit--) {
    window = Math.floor(window / 2) + bitAt(bit) * 2 ** (magicBits - 1);
    if (window === magic) return start + Math.ceil((bit + magicBits + crcBits) / 8);
  }
  return start || packed.size;
}

export const BZIP2: Compression = {
  ...needing("bzip2", "a bzip2 file"),
  tarKind: "tar.bz2",
  extension: ".bz2",
  isStart: (head) => hasSignature(head, "BZh") && hasSignature(head, "1AY&SY", 4),
  findEnd: findBzip2End,
};
