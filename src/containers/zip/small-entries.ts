import type { SpanBlock } from "../../base/batches.js";
import { NO_BYTES, viewOf } from "../../base/bytes.js";
import type { Deflated } from "../../base/engine.js";
import { SMALL_ENTRY } from "../container.js";
import { TRAIT } from "./directory.js";
import type { ZipParts } from "./parts.js";

/** A smaller archive is done before a second thread has gained anything. */
const LONG_JOB = 4 * 2 ** 20;

/** The distinct deflate streams of one block. */
interface Streams {
  readonly distinct: Deflated[];
  /** For each entry of the block, its place in `distinct`, or -1. */
  readonly places: Int32Array;
}

/**
 * Reads small stored and deflated entries whole, in blocks. One that fails any check is left undefined. Entries with
 * the same stored bytes, as the headers from one download have, are inflated once and share their result.
 */
export async function loadSmallEntries(zip: ZipParts, indices: readonly number[]): Promise<(Uint8Array | undefined)[]> {
  const results = new Array<Uint8Array | undefined>(indices.length).fill(undefined);
  const inflating: Promise<void>[] = [];
  let done = 0;
  for await (const block of zip.layout.blocks(indices, SMALL_ENTRY * 2)) {
    const first = done;
    const { distinct, places } = streamsIn(zip, block, results, first);
    const keep = (plain: (Uint8Array | null)[]): void => {
      for (let at = 0; at < places.length; at++) {
        const place = places[at] as number;
        if (place >= 0) results[first + at] = plain[place] ?? undefined;
      }
    };
    if (distinct.length > 0)
      inflating.push(zip.context.engine.inflateMany(distinct, zip.source.size >= LONG_JOB).then(keep));
    done += places.length;
  }
  await Promise.all(inflating);
  return results;
}

/** Puts the block's stored entries in `results`, from `first` on, and returns the streams of the others. */
function streamsIn(zip: ZipParts, block: SpanBlock, results: (Uint8Array | undefined)[], first: number): Streams {
  const { directory, layout } = zip;
  const distinct: Deflated[] = [];
  const places = new Int32Array(block.indices.length).fill(-1);
  const byCrc = new Map<number, number>();
  const view = viewOf(block.bytes);
  for (let at = 0; at < places.length; at++) {
    const index = block.indices[at] as number;
    const start = layout.dataPosition(index, block);
    if (start < 0) continue;
    const size = directory.size(index);
    const packedSize = directory.packedSize(index);
    const crc = directory.crc(index);
    if (directory.is(index, TRAIT.stored)) {
      const bytes = packedSize > 0 ? block.bytes.slice(start, start + packedSize) : NO_BYTES;
      if (packedSize === size && zip.context.engine.crc32(bytes) === crc) results[first + at] = bytes;
      continue;
    }
    const twin = byCrc.get(crc | 0);
    if (twin !== undefined && isSameStream(distinct[twin] as Deflated, size, view, start, packedSize)) {
      places[at] = twin;
      continue;
    }
    places[at] = distinct.length;
    byCrc.set(crc | 0, distinct.length);
    distinct.push({ bytes: block.bytes.subarray(start, start + packedSize), size, crc });
  }
  return { distinct, places };
}

/** `known` lies in the same block, so the two are compared a word at a time. */
function isSameStream(known: Deflated, size: number, block: DataView, start: number, packedSize: number): boolean {
  if (known.size !== size || known.bytes.length !== packedSize) return false;
  const other = known.bytes.byteOffset - block.byteOffset;
  let at = 0;
  for (; at + 4 <= packedSize; at += 4) if (block.getInt32(other + at) !== block.getInt32(start + at)) return false;
  for (; at < packedSize; at++) if (block.getUint8(other + at) !== block.getUint8(start + at)) return false;
  return true;
}
