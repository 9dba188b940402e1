import zlib from "node:zlib";
import { plainBytes } from "../base/bytes.js";

/** zlib cannot look back over the last 262 bytes of its window. */
const WINDOW_MARGIN = 262;
const WINDOW_BITS = { least: 9, most: 15 } as const;

/** Setting up zlib's usual tables takes longer than deflating a small piece, so they are made no larger than it needs. */
export function deflateBytes(bytes: Uint8Array): Uint8Array {
  const needed = Math.ceil(Math.log2(bytes.length + WINDOW_MARGIN));
  const windowBits = Math.min(Math.max(needed, WINDOW_BITS.least), WINDOW_BITS.most);
  const memLevel = Math.min(windowBits - 6, zlib.constants.Z_DEFAULT_MEMLEVEL);
  return plainBytes(zlib.deflateRawSync(bytes, { windowBits, memLevel, chunkSize: bytes.length + 128 }));
}
