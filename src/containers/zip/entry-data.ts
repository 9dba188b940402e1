import type { Context } from "../../base/context.js";
import type { CodecName } from "../../base/engine.js";
import { FormatError, PasswordError, UnsupportedError, type ZipforkError } from "../../base/errors.js";
import { type Chunks, readRange, type Source } from "../../base/source.js";
import { inflate64 } from "./deflate64.js";
import { aesField, decrypt, type StoredRecord, wrongPassword } from "./encryption.js";
import { FLAG, METHOD, WRAP, type ZipRecord } from "./records.js";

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
  const packed: Chunks = encrypted ? decrypt(stored, record, password) : readRange(stored, 0, stored.size);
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
    yield* inflate64(decrypted ?? stored, record);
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
