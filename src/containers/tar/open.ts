import { isZero } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { firstBytes, readRange } from "../../base/source.js";
import { gunzipStart, isGzip } from "../gzip/gzip.js";
import { GzipSource } from "../gzip/gzip-source.js";
import type { FileStart, InputFile, InputFormat } from "../input-format.js";
import { TarContainer } from "./container.js";
import { BLOCK, isTarHeader } from "./header.js";
import { indexTar } from "./index-tar.js";

/** A tar with no members is nothing but the zero blocks that end it, so only its user can say that it is one. */
function startsLikeTar({ head, size, wasNamed }: FileStart): boolean {
  if (isTarHeader(head)) return true;
  return wasNamed && head.length >= 2 * BLOCK && size <= 20 * BLOCK && size % BLOCK === 0 && isZero(head);
}

async function holdsTar({ source, head, wasNamed }: InputFile, context: Context): Promise<boolean> {
  const inflated = context.engine.inflate(readRange(source, 0, source.size), "gzip");
  // If this is a tar, the damage is met again in its place. A decoder that stops sooner can tell whether it is.
  const start = await firstBytes(inflated, 21 * BLOCK).catch(() => gunzipStart(head, context) ?? head);
  return startsLikeTar({ head: start, size: start.length, wasNamed });
}

export const TAR: InputFormat = {
  sniff(start, context) {
    if (!isGzip(start.head)) return startsLikeTar(start) ? "yes" : "no";
    const inflated = gunzipStart(start.head, context);
    // Where too little comes out to tell, opening it will.
    if (!inflated || inflated.length < BLOCK || start.wasNamed) return "maybe";
    return isTarHeader(inflated) ? "yes" : "no";
  },
  async open(file, context) {
    if (isGzip(file.head) && !(await holdsTar(file, context))) return null;
    const stream = isGzip(file.head) ? new GzipSource(file.source, context) : file.source;
    return { container: new TarContainer(file.source, stream, await indexTar(stream, context), context) };
  },
};
