import type { Context } from "../base/context.js";
import type { Chunks } from "../base/source.js";
import { compressionOf } from "./compressed/container.js";

/** Gives the function that takes the compression off data which starts with `head`, or undefined if it has none that we know. */
export async function unpackerFor(
  head: Uint8Array,
  context: Context,
): Promise<((chunks: Chunks) => AsyncIterable<Uint8Array>) | undefined> {
  const codec = await compressionOf(head)?.codec(context);
  return codec && ((chunks) => codec.unpack(chunks));
}
