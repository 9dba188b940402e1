// Dropbox's older attribute, which is JSON in a zlib stream.
import { u16be } from "../../base/bytes.js";
import { decodeUtf8 } from "../../base/text.js";
import type { Json } from "./plist.js";

export const DROPBOX_ATTRIBUTES = "com.dropbox.attributes";

/** Inflates a raw stream, or gives null for a damaged one. */
export type Inflate = (packed: Uint8Array) => Uint8Array | null;

const ZLIB = { headerSize: 2, checksumSize: 4, methodMask: 0x0f00, deflate: 0x0800, headerDivisor: 31 } as const;
/** Real values are about 100 bytes either way, and three levels deep. */
const MOST = { packed: 2048, unpacked: 16 * 1024, depth: 16 } as const;

function isShallow(value: Json, levels: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  return levels > 0 && Object.values(value).every((part) => isShallow(part, levels - 1));
}

/** Null for bytes of any other form, which are then shown as hex. */
export function unpackDropbox(bytes: Uint8Array, inflate: Inflate): Json {
  const header = u16be(bytes, 0);
  const isZlib = (header & ZLIB.methodMask) === ZLIB.deflate && header % ZLIB.headerDivisor === 0;
  if (!isZlib || bytes.length > MOST.packed) return null;
  const text = inflate(bytes.subarray(ZLIB.headerSize, -ZLIB.checksumSize));
  if (!text || text.length > MOST.unpacked) return null;
  try {
    const value: Json = JSON.parse(decodeUtf8(text));
    return isShallow(value, MOST.depth) ? value : null;
  } catch {
    return null;
  }
}
