import zlib from "node:zlib";
import { plainBytes } from "../base/bytes.js";

/** One chunk that is sure to hold the result is far faster than zlib's default. */
export function deflateBytes(bytes: Uint8Array): Uint8Array {
  return plainBytes(zlib.deflateRawSync(bytes, { chunkSize: bytes.length + 128 }));
}
