import { hasSignature, viewOf } from "../../base/bytes.js";
import { FormatError } from "../../base/errors.js";
import { checkLimit, type Limits } from "../../base/limits.js";
import { ByteReader } from "../../base/reader.js";
import { decodeUtf8, decodeUtf16be, toBase64 } from "../../base/text.js";
import { isoTime } from "../../base/time.js";

export type PlistValue = null | boolean | number | bigint | string | Date | Uint8Array | PlistValue[] | PlistDictionary;
/** A Map, since a key can be `__proto__`. */
export type PlistDictionary = Map<string, PlistValue>;

/** A decoded value, as JSON holds it. */
export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

const TRAILER_SIZE = 32;
const DEEPEST = 128;
/** Seconds from 1970 to 2001, where Core Foundation's dates start. */
const EPOCH = 978_307_200;

export function isBinaryPlist(bytes: Uint8Array): boolean {
  return hasSignature(bytes, "bplist0");
}

function damaged(cause: string): FormatError {
  return new FormatError("plist.damaged", `its property list ${cause}`);
}

/** Reads a binary property list, in time and memory bounded by its length however its objects refer to each other. */
export function parseBinaryPlist(bytes: Uint8Array, limits: Limits): PlistValue {
  if (!isBinaryPlist(bytes)) throw damaged("is not a binary one");
  const reader = new ByteReader(bytes, "property list");
  const unsigned = (width: number): number => {
    let value = 0;
    for (let left = width; left > 0; left--) value = value * 256 + reader.u8();
    return value;
  };
  const offsetWidth = reader.seek(bytes.length - TRAILER_SIZE + 6).u8();
  const referenceWidth = reader.u8();
  const [objectCount, root, tableAt] = [unsigned(8), unsigned(8), unsigned(8)];
  if (offsetWidth === 0 || referenceWidth === 0) throw damaged("has a field of no width");

  const open = new Set<number>();
  let visits = 0;
  // Objects can be shared, so 40 arrays that each name the next twice describe 2⁴⁰ nodes. So visits have a budget.
  let budget = 64 * bytes.length;
  const spend = (cost: number): void => {
    budget -= cost;
    if (budget < 0) throw damaged("repeats its objects far beyond its own size");
  };
  const count = (nibble: number): number => (nibble < 15 ? nibble : unsigned(2 ** (reader.u8() & 3)));
  const payload = (length: number): Uint8Array => {
    spend(length / 4);
    return reader.bytes(length);
  };
  const children = (index: number, length: number): PlistValue[] => {
    if (open.has(index)) throw damaged("contains itself");
    if (open.size >= DEEPEST) throw damaged(`is nested more than ${DEEPEST} deep`);
    const start = reader.position;
    reader.skip(length * referenceWidth);
    open.add(index);
    const values: PlistValue[] = [];
    for (let child = 0; child < length; child++) {
      reader.seek(start + child * referenceWidth);
      values.push(object(unsigned(referenceWidth)));
    }
    open.delete(index);
    return values;
  };

  function object(index: number): PlistValue {
    if (index >= objectCount) throw damaged("refers to an object that it does not have");
    checkLimit(limits, "plistObjects", ++visits);
    spend(1);
    reader.seek(tableAt + index * offsetWidth);
    const marker = reader.seek(unsigned(offsetWidth)).u8();
    const nibble = marker & 15;
    switch (marker >> 4) {
      case 0x0:
        return nibble === 8 || nibble === 9 ? nibble === 9 : null;
      case 0x1:
        return integer(reader.bytes(2 ** Math.min(nibble, 4)));
      case 0x2:
        return nibble === 2 ? viewOf(reader.bytes(4)).getFloat32(0) : viewOf(reader.bytes(8)).getFloat64(0);
      case 0x3:
        return new Date((viewOf(reader.bytes(8)).getFloat64(0) + EPOCH) * 1000);
      case 0x4:
        return payload(count(nibble));
      case 0x5:
        return decodeUtf8(payload(count(nibble)));
      case 0x6:
        return decodeUtf16be(payload(2 * count(nibble)));
      case 0x8:
        return new Map([["CF$UID", unsigned(nibble + 1)]]);
      case 0xa:
      case 0xc:
        return children(index, count(nibble));
      case 0xd:
        return dictionary(children(index, 2 * count(nibble)));
      default:
        throw damaged(`has an object of the unknown kind ${marker >> 4}`);
    }
  }
  return object(root);
}

/** Unsigned up to four bytes, and signed beyond. */
function integer(bytes: Uint8Array): number | bigint {
  const unsigned = bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  const value = bytes.length > 4 ? BigInt.asIntN(bytes.length * 8, unsigned) : unsigned;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function dictionary(keysThenValues: readonly PlistValue[]): PlistDictionary {
  const size = keysThenValues.length / 2;
  return new Map(
    keysThenValues.slice(0, size).map((key, at) => {
      if (typeof key !== "string") throw damaged("has a key that is not a string");
      return [key, keysThenValues[size + at] ?? null];
    }),
  );
}

/** Dates become ISO 8601, data becomes `{ base64 }`, and numbers that JSON cannot hold become strings. */
export function plistToJson(value: PlistValue): Json {
  if (value instanceof Date) return isoTime(value.getTime());
  if (value instanceof Uint8Array) return { base64: toBase64(value) };
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [key, plistToJson(item)]));
  if (Array.isArray(value)) return value.map(plistToJson);
  return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
}
