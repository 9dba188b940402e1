// RFC 1952.
import { hasSignature, u8, u16le } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { pull, type Sink } from "../../base/sink.js";
import { readRange, type Source } from "../../base/source.js";
import { HEAD_SIZE } from "../container.js";

const FIXED_HEADER = 10;
const FLAG = { headerCrc: 0x02, extra: 0x04, name: 0x08, comment: 0x10 } as const;

export function isGzip(head: Uint8Array): boolean {
  return hasSignature(head, "\x1f\x8b\x08");
}

/** What the first bytes of a gzip file inflate to, or null if they are damaged. */
export function gunzipStart(head: Uint8Array, context: Context): Uint8Array | null {
  const flags = u8(head, 3);
  let at = FIXED_HEADER + (flags & FLAG.extra ? 2 + u16le(head, FIXED_HEADER) : 0);
  for (const text of [FLAG.name, FLAG.comment]) if (flags & text) at = head.indexOf(0, at) + 1 || head.length;
  return context.engine.inflateStart(head.subarray(flags & FLAG.headerCrc ? at + 2 : at, HEAD_SIZE));
}

/** The inflated bytes, counted toward the limit. */
export async function* gunzip(packed: Source, context: Context): AsyncGenerator<Uint8Array> {
  for await (const chunk of context.engine.inflate(readRange(packed, 0, packed.size), "gzip")) {
    context.checkAborted();
    context.charge(chunk.length);
    yield chunk;
  }
}

export async function writeGzipped<T>(produce: (plain: Sink) => Promise<T>, sink: Sink, context: Context): Promise<T> {
  let result: T | undefined;
  const plain = pull(async (inner) => {
    result = await produce(inner);
  });
  for await (const chunk of context.engine.deflate(plain, "gzip")) await sink(chunk);
  return result as T;
}
