// A tar's extended (pax) headers: how their records are parsed and written, which of them hold Mac attributes or
// owners, and how much of them stays in memory.
import { concat, equalBytes, isZero, untilNul } from "../../base/bytes.js";
import { FormatError } from "../../base/errors.js";
import { readExactly, type Source } from "../../base/source.js";
import { decodeBinary, decodeUtf8, encodeBinary, fromBase64, toBase64 } from "../../base/text.js";
import { macNameOf, toServer } from "../../formats/attributes/servers.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { BLOCK } from "./header.js";

export interface PaxRecord {
  /** A character for each byte. */
  readonly key: string;
  readonly value: Uint8Array;
}

/** `git archive` puts the id of its commit in a record with this key. */
export const COMMENT_KEY = "comment";

const XATTR_KEY = /^(SCHILY|LIBARCHIVE)\.xattr\.(.+)$/s;

/** Each record is `LENGTH KEY=VALUE` and a line feed. Values can hold any byte, so only the lengths divide them. */
function parsePax(bytes: Uint8Array): PaxRecord[] {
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

function storedName(key: string): string | null {
  const escaped = XATTR_KEY.exec(key)?.[2];
  if (escaped === undefined) return null;
  const unescaped = escaped.replace(/%([0-9a-f]{2})/gi, (_, digits: string) =>
    String.fromCharCode(Number.parseInt(digits, 16)),
  );
  return decodeUtf8(encodeBinary(unescaped));
}

function storedValue({ key, value }: PaxRecord): Uint8Array {
  return key.startsWith("SCHILY") ? value : (fromBase64(decodeBinary(value)) ?? value);
}

/**
 * The name of the Mac attribute that a record holds, or null for any other record. Linux's own attributes, such as
 * capabilities and SELinux labels, are no Mac metadata, but Apple's and a file server's are under `user.` too.
 */
export function macXattrName(key: string): string | null {
  const name = storedName(key);
  if (name === null) return null;
  return macNameOf(name) ?? (/^(security|system|trusted|user)\./.test(name) ? null : name);
}

/** The Mac attributes, under their stored names. libarchive writes each attribute twice: raw under SCHILY, and in base64 under LIBARCHIVE. */
export function paxXattrs(records: readonly PaxRecord[]): Xattr[] {
  const xattrs = new Map<string, Xattr>();
  // A second value under one name is kept too, so that nothing hides behind the first.
  const otherValues: Xattr[] = [];
  for (const record of records) {
    const name = storedName(record.key);
    if (name === null || macXattrName(record.key) === null) continue;
    const bytes = storedValue(record);
    const known = xattrs.get(name);
    if (!known) xattrs.set(name, { name, bytes });
    else if (!equalBytes(known.bytes, bytes)) otherValues.push({ name, bytes });
  }
  return [...xattrs.values(), ...otherValues];
}

export function withXattrValue(record: PaxRecord, value: Uint8Array): PaxRecord {
  const { key } = record;
  const bytes = toServer({ name: storedName(key) ?? "", bytes: storedValue(record) }, value);
  return { key, value: key.startsWith("SCHILY") ? bytes : encodeBinary(toBase64(bytes).replaceAll("=", "")) };
}

export function isAccessList(key: string): boolean {
  return /^(SCHILY|SUN)\.acl|\.xattr\.system\.(posix_acl_|nfs4_acl|richacl)/.test(key);
}

export function isOwnerRecord(key: string): boolean {
  return /^[ug](id|name)$/.test(key) || isAccessList(key);
}

/** The records that only BSD tar knows. GNU tar warns of them, and nothing of use is lost if they go. */
export function bsdRecordsIn(records: readonly PaxRecord[]): Set<PaxRecord> {
  const keys = new Set(records.map(({ key }) => key));
  const isBsdRecord = ({ key }: PaxRecord): boolean =>
    /^(LIBARCHIVE\.creationtime|SCHILY\.(fflags|dev|ino|nlink))$/.test(key) ||
    (key.startsWith("LIBARCHIVE.xattr.") && keys.has(key.replace("LIBARCHIVE", "SCHILY")));
  return new Set(records.filter(isBsdRecord));
}

// What the index keeps of an extended header. Its records can hold a whole fork, so not all of them stay in memory.

type PaxSyntax = "records" | "solaris-acl";

export interface PaxHeader {
  /** Where its own header block is. */
  readonly start: number;
  /** Where its padded data ends. */
  readonly end: number;
  /** The size of its data, without the padding. */
  readonly size: number;
  /** Solaris keeps an access list in a header of its own, which is shown here as one record. */
  readonly syntax: PaxSyntax;
  readonly hasMacXattrs: boolean;
  readonly hasAccessList: boolean;
  readonly hasComment: boolean;
  /** Whether it has records that only BSD tar knows, and whether a Mac wrote those. */
  readonly bsdRecords: "none" | "bsd" | "mac";
  /** Null once they have been dropped to save memory. `recordsOf` reads them again. */
  records: readonly PaxRecord[] | null;
}

/** Only the tar of macOS and the BSDs writes these. */
const MAC_RECORDS = ["LIBARCHIVE.creationtime", "SCHILY.fflags"];
/** Enough that the headers of an ordinary archive are read only once. */
const CACHE_BYTES = 32 * 2 ** 20;
/** About what the objects of one record take. */
const RECORD_COST = 200;
/** A header of dates and a few small attributes, which nearly every member has, always stays. */
const SMALL_HEADER = 4096;

function parse(data: Uint8Array, syntax: PaxSyntax): PaxRecord[] {
  // Solaris's text follows a number, which counts its entries.
  return syntax === "solaris-acl"
    ? [{ key: "SUN.acl", value: untilNul(data.subarray(data.indexOf(0) + 1)) }]
    : parsePax(data);
}

export function paxHeader(start: number, end: number, data: Uint8Array, syntax: PaxSyntax): PaxHeader {
  const records = parse(data, syntax);
  const bsd = [...bsdRecordsIn(records)];
  return {
    start,
    end,
    size: data.length,
    syntax,
    hasMacXattrs: records.some(({ key }) => macXattrName(key) !== null),
    hasAccessList: records.some(({ key }) => isAccessList(key)),
    hasComment: records.some(({ key }) => key === COMMENT_KEY),
    bsdRecords: bsd.length === 0 ? "none" : bsd.some(({ key }) => MAC_RECORDS.includes(key)) ? "mac" : "bsd",
    records,
  };
}

/** Returns a function to give each header of an archive to. It lets go of the records that there is no room for. */
export function recordCache(): (header: PaxHeader) => void {
  let room = CACHE_BYTES;
  return (header) => {
    const cost = header.size + RECORD_COST * (header.records?.length ?? 0);
    if (cost <= SMALL_HEADER) return;
    if (cost <= room) room -= cost;
    else header.records = null;
  };
}

export async function recordsOf(source: Source, headers: readonly PaxHeader[]): Promise<PaxRecord[]> {
  const all: (readonly PaxRecord[])[] = [];
  for (const { records, start, size, syntax } of headers) {
    // Reading from its own block lets a compressed stream give that block next without starting over.
    all.push(records ?? parse((await readExactly(source, start, BLOCK + size)).subarray(BLOCK), syntax));
  }
  return all.flat();
}
