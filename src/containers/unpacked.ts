// Which compression a file has, and how to take it off.
import type { Context } from "../base/context.js";
import type { Chunks } from "../base/source.js";
import { BZIP2, type Compression, GZIP, XZ, ZSTD } from "./compressed/codecs.js";
import { PBZX } from "./compressed/pbzx.js";

/** Gives the function that takes the compression off data which starts with `head`, or undefined if it has none that we know. */
export async function unpackerFor(
  head: Uint8Array,
  context: Context,
): Promise<((chunks: Chunks) => AsyncIterable<Uint8Array>) | undefined> {
  const codec = await compressionOf(head)?.codec(context);
  return codec && ((chunks) => codec.unpack(chunks));
}

const COMPRESSIONS: readonly Compression[] = [GZIP, ZSTD, XZ, BZIP2, PBZX];

/** Stands for a size that the format does not state. It is a whole number of any disk's blocks. */
export const UNKNOWN_SIZE = 2 ** 40;

export function compressionOf(head: Uint8Array): Compression | undefined {
  return COMPRESSIONS.find(({ isStart }) => isStart(head));
}
