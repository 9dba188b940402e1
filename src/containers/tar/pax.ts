import { concat, isZero } from "../../base/bytes.js";
import { FormatError } from "../../base/errors.js";
import { decodeBinary, decodeUtf8, encodeBinary, fromBase64 } from "../../base/text.js";
import type { Xattr } from "../../formats/attributes/xattr.js";

export interface PaxRecord {
  /** A character for each byte. */
  readonly key: string;
  readonly value: Uint8Array;
}

const XATTR_KEY = /^(SCHILY|LIBARCHIVE)\.xattr\.(.+)$/s;

/** Each record is `LENGTH KEY=VALUE` and a line feed. Values can hold any byte, so only the lengths divide them. */
export function parsePax(bytes: Uint8Array): PaxRecord[] {
  const records: PaxRecord[] = [];
  for (let at = 0; !isZero(bytes, at); ) {
    const space = bytes.indexOf(0x20, at);
    const equals = bytes.indexOf(0x3d, space);
    const end = at + Number(space - at < 12 && decodeBinary(bytes.subarray(at, space)));
    if (!(space > at && equals > space && equals < end && bytes[end - 1] === 0x0a)) {
      throw new FormatError("tar.damaged", "one of its extended (pax) headers is damaged", { at });
    }
    records.push({ key: decodeBinary(bytes.subarray(space + 1, equals)), value: bytes.subarray(equals + 1, end - 1) });
    at = end;
  }
  return records;
}

export function encodePax(records: readonly PaxRecord[]): Uint8Array {
  return concat(
    records.flatMap(({ key, value }) => {
      // The length counts its own digits.
      const rest = key.length + value.length + 3;
      const length = rest + String(rest + String(rest).length).length;
      return [encodeBinary(`${length} ${key}=`), value, Uint8Array.of(0x0a)];
    }),
  );
}

/** The name of the attribute that a record holds, or null for any other record. */
export function xattrName(key: string): string | null {
  const escaped = XATTR_KEY.exec(key)?.[2];
  if (escaped === undefined) return null;
  const unescaped = escaped.replace(/%([0-9a-f]{2})/gi, (_, digits: string) =>
    String.fromCharCode(Number.parseInt(digits, 16)),
  );
  return decodeUtf8(encodeBinary(unescaped));
}

/** libarchive writes each attribute twice: raw under SCHILY, and in base64 under LIBARCHIVE. */
export function paxXattrs(records: readonly PaxRecord[]): Xattr[] {
  const xattrs = new Map<string, Xattr>();
  for (const { key, value } of records) {
    const name = xattrName(key);
    if (name === null) continue;
    if (key.startsWith("SCHILY")) xattrs.set(name, { name, bytes: value });
    else if (!xattrs.has(name)) xattrs.set(name, { name, bytes: fromBase64(decodeBinary(value)) ?? value });
  }
  return [...xattrs.values()];
}

/** Whether GNU tar would warn of the record, and loses nothing of use without it. */
export function isBsdRecord({ key }: PaxRecord, all: readonly PaxRecord[]): boolean {
  if (/^(LIBARCHIVE\.creationtime|SCHILY\.(fflags|dev|ino|nlink))$/.test(key)) return true;
  const twin = key.replace(/^LIBARCHIVE\.xattr\./, "SCHILY.xattr.");
  return twin !== key && all.some((record) => record.key === twin);
}
