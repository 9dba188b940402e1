// Unpacks the data of ZIP entries and checks it: any one entry as a stream, or many small ones at once.
import type { SpanBlock } from "../../base/batches.js";
import { NO_BYTES, viewOf } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import type { CodecName, Deflated } from "../../base/engine.js";
import { FormatError, PasswordError, UnsupportedError, type ZipforkError } from "../../base/errors.js";
import { type Chunks, readRange, type Source } from "../../base/source.js";
import { SMALL_ENTRY } from "../container.js";
import { TRAIT } from "./directory.js";
import type { ZipParts } from "./layout.js";
import { aesField, FLAG, METHOD, type StoredRecord, WRAP, wrongPassword, type ZipRecord } from "./records.js";

const METHOD_NAMES: Readonly<Record<number, string>> = {
  1: "Shrink",
  6: "Implode",
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "XZ",
  96: "JPEG",
  97: "WavPack",
  98: "PPMd",
};

const CODECS: Readonly<Record<number, CodecName>> = { 12: "bzip2", 93: "zstd", 95: "xz" };

function methodOf(record: ZipRecord): number {
  return aesField(record)?.method ?? record.method;
}

/** Why the entry cannot be read, where its record alone shows that. */
export function obstacleTo(record: ZipRecord, password: string | undefined): ZipforkError | null {
  if (record.flags & FLAG.strongEncryption) {
    return new UnsupportedError(
      "entry.strong-encryption",
      "it uses PKWARE strong encryption, which zipfork cannot read",
    );
  }
  if (record.flags & FLAG.encrypted && password === undefined) {
    return new PasswordError("password.needed", "it is encrypted", {}, "password");
  }
  const method = methodOf(record);
  const isBuiltIn = method === METHOD.stored || method === METHOD.deflate || method === METHOD.deflate64;
  return isBuiltIn || CODECS[method] ? null : unreadMethod(method);
}

function unreadMethod(method: number): UnsupportedError {
  const name = `${METHOD_NAMES[method] ?? "an unknown method"} (method ${method})`;
  const way = CODECS[method]
    ? `the zipfork command reads only where ${CODECS[method]} is installed`
    : "zipfork cannot read; unpack it with 7-Zip first";
  return new UnsupportedError("entry.method", `it is compressed with ${name}, which ${way}`, { method });
}

async function* unpack(stored: Source, record: StoredRecord, context: Context): AsyncGenerator<Uint8Array> {
  const { password = "" } = context.options;
  const encrypted = record.flags & FLAG.encrypted;
  const packed: Chunks = encrypted
    ? (await import("./encryption.js")).decrypt(stored, record, password)
    : readRange(stored, 0, stored.size);
  const method = methodOf(record);
  if (method === METHOD.stored || stored.size === 0) return yield* packed;
  if (method === METHOD.deflate) return yield* context.engine.inflate(packed, "raw");
  if (method !== METHOD.deflate64) {
    const codec = await context.engine.codec?.(CODECS[method] as CodecName, context.options.signal);
    if (!codec) throw unreadMethod(method);
    return yield* codec.unpack(packed);
  }
  const decrypted = encrypted ? await context.spool(packed) : null;
  try {
    yield* (await import("./deflate64.js")).inflate64(decrypted ?? stored, record);
  } finally {
    decrypted?.close?.();
  }
}

/**
 * The plain bytes of an entry that has passed `obstacleTo`, checked against its size and CRC. With `mayWrap`
 * the size is right if it is right modulo 2³².
 */
export async function* entryData(
  stored: Source,
  record: StoredRecord,
  context: Context,
  mayWrap: boolean,
): AsyncGenerator<Uint8Array> {
  let [size, crc] = [0, 0];
  const aes = aesField(record);
  try {
    for await (const chunk of unpack(stored, record, context)) {
      context.checkAborted();
      size += chunk.length;
      if (size > record.size && !mayWrap) throw wrongSize(record, "more", size === chunk.length ? chunk : undefined);
      crc = context.engine.crc32(chunk, crc);
      yield chunk;
    }
    if ((mayWrap ? (size - record.size) % WRAP : size - record.size) !== 0) throw wrongSize(record, String(size));
    if (crc !== record.crc && aes?.hasCrc !== false) {
      const [found, stated] = [crc, record.crc].map((value) => value.toString(16).padStart(8, "0"));
      const message = `its CRC is wrong (${found}, not ${stated}), so the data is damaged`;
      throw new FormatError("entry.crc", message, { found, stated });
    }
  } catch (error) {
    // One wrong password in 256 passes ZipCrypto's check, and then looks just like damage.
    throw error instanceof FormatError && record.flags & FLAG.encrypted && !aes ? wrongPassword() : error;
  }
}

/** With `start`, the error carries the data up to its declared size, which the content guard can still examine. */
function wrongSize(record: ZipRecord, actual: string, start?: Uint8Array): FormatError {
  const message = `its size is declared as ${record.size} bytes, but it holds ${actual}`;
  return new FormatError("entry.size", message, { declared: record.size, declaredBytes: start?.slice(0, record.size) });
}

// Many small entries at once.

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
