// The records of a ZIP file, after PKWARE's APPNOTE section 4.3. Integers are little-endian.

import { ByteWriter } from "../../base/bytes.js";
import { UnsupportedError } from "../../base/errors.js";
import { EXTRA, type Extra, extrasLength, writeExtras } from "./extras.js";

export const SIGNATURE = {
  local: "PK\x03\x04",
  central: "PK\x01\x02",
  descriptor: "PK\x07\x08",
  end: "PK\x05\x06",
  end64: "PK\x06\x06",
  locator: "PK\x06\x07",
} as const;

export const LOCAL = {
  needed: 4,
  flags: 6,
  method: 8,
  time: 10,
  date: 12,
  crc: 14,
  packedSize: 18,
  size: 22,
  nameLength: 26,
  extraLength: 28,
  name: 30,
} as const;

export const CENTRAL = {
  madeBy: 4,
  host: 5,
  needed: 6,
  flags: 8,
  method: 10,
  time: 12,
  date: 14,
  crc: 16,
  packedSize: 20,
  size: 24,
  nameLength: 28,
  extraLength: 30,
  commentLength: 32,
  internal: 36,
  external: 38,
  mode: 40,
  offset: 42,
  name: 46,
} as const;

export const FLAG = { encrypted: 0x0001, descriptor: 0x0008, strongEncryption: 0x0040, utf8: 0x0800 } as const;
export const METHOD = { stored: 0, deflate: 8, deflate64: 9, aes: 99 } as const;
export const HOST = { dos: 0, unix: 3, macintosh: 7, darwin: 19 } as const;
export const MODE = { typeMask: 0o170000, file: 0o100000, directory: 0o040000, symlink: 0o120000 } as const;

/** A 32-bit field with this value defers to the ZIP64 extra. */
export const SEE_ZIP64 = 0xffffffff;
export const WRAP = 2 ** 32;
const ZIP64_VERSION = 45;

/** A central record with its true sizes. The encoders add the ZIP64 extra, so `extras` has none. */
export interface ZipRecord {
  readonly madeBy: number;
  readonly needed: number;
  readonly flags: number;
  readonly method: number;
  readonly time: number;
  readonly date: number;
  readonly crc: number;
  readonly packedSize: number;
  readonly size: number;
  readonly name: Uint8Array;
  readonly extras: readonly Extra[];
  readonly comment: Uint8Array;
  readonly internal: number;
  readonly external: number;
}

/** Decided by the plain size too, since a streamed entry's header is written before its packed size is known. */
function hasWideSizes(record: ZipRecord): boolean {
  const mostThatDeflateAdds = 2 ** 24;
  return record.size >= SEE_ZIP64 - mostThatDeflateAdds || record.packedSize >= SEE_ZIP64;
}

function withZip64(extras: readonly Extra[], values: readonly number[]): readonly Extra[] {
  if (values.length === 0) return extras;
  const field = new ByteWriter();
  for (const value of values) field.u64le(value);
  return [{ id: EXTRA.zip64, data: field.finish() }, ...extras];
}

/** A longer name would wrap around in its 16-bit length field, and spoil the archive. */
export function checkNameLength({ length }: Uint8Array): void {
  if (length <= 0xffff) return;
  throw new UnsupportedError("zip.name-too-long", `its path has ${length} bytes, and a ZIP holds at most 65535`, {
    length,
  });
}

function writeCommonFields(out: ByteWriter, record: ZipRecord, zip64: boolean): ByteWriter {
  checkNameLength(record.name);
  out.u16le(zip64 ? Math.max(record.needed, ZIP64_VERSION) : record.needed);
  return out.u16le(record.flags).u16le(record.method).u16le(record.time).u16le(record.date);
}

export function writeLocal(out: ByteWriter, record: ZipRecord, localExtras: readonly Extra[]): ByteWriter {
  const wide = hasWideSizes(record);
  const { crc, packedSize, size } = record.flags & FLAG.descriptor ? { crc: 0, packedSize: 0, size: 0 } : record;
  const extras = withZip64(localExtras, wide ? [size, packedSize] : []);
  writeCommonFields(out.ascii(SIGNATURE.local), record, wide).u32le(crc);
  out.u32le(wide ? SEE_ZIP64 : packedSize).u32le(wide ? SEE_ZIP64 : size);
  return writeExtras(out.u16le(record.name.length).u16le(extrasLength(extras)).bytes(record.name), extras);
}

export function encodeLocal(record: ZipRecord, localExtras: readonly Extra[]): Uint8Array {
  return writeLocal(new ByteWriter(128), record, localExtras).finish();
}

/** No bytes for an entry that has no descriptor. */
export function encodeDescriptor(record: ZipRecord): Uint8Array {
  const out = new ByteWriter();
  if (!(record.flags & FLAG.descriptor)) return out.finish();
  out.ascii(SIGNATURE.descriptor).u32le(record.crc);
  if (hasWideSizes(record)) return out.u64le(record.packedSize).u64le(record.size).finish();
  return out.u32le(record.packedSize).u32le(record.size).finish();
}

export function writeCentral(out: ByteWriter, record: ZipRecord, offset: number): ByteWriter {
  const wide = hasWideSizes(record);
  const wideValues = wide ? [record.size, record.packedSize] : [];
  if (offset >= SEE_ZIP64) wideValues.push(offset);
  const extras = withZip64(record.extras, wideValues);
  out.ascii(SIGNATURE.central).u16le(record.madeBy);
  writeCommonFields(out, record, wideValues.length > 0).u32le(record.crc);
  out.u32le(wide ? SEE_ZIP64 : record.packedSize).u32le(wide ? SEE_ZIP64 : record.size);
  out.u16le(record.name.length).u16le(extrasLength(extras)).u16le(record.comment.length);
  out.u16le(0).u16le(record.internal).u32le(record.external).u32le(Math.min(offset, SEE_ZIP64));
  return writeExtras(out.bytes(record.name), extras).bytes(record.comment);
}

export function encodeCentral(record: ZipRecord, offset: number): Uint8Array {
  return writeCentral(new ByteWriter(128), record, offset).finish();
}

export interface EndFields {
  readonly count: number;
  readonly directoryStart: number;
  readonly directoryEnd: number;
  readonly comment: Uint8Array;
  /** Write the ZIP64 records even where the numbers do not need them. */
  readonly zip64: boolean;
}

export function encodeEnd({ count, directoryStart, directoryEnd, comment, zip64 }: EndFields): Uint8Array {
  const size = directoryEnd - directoryStart;
  const out = new ByteWriter();
  if (zip64 || count >= 0xffff || directoryEnd >= SEE_ZIP64) {
    out.ascii(SIGNATURE.end64).u64le(44).u16le(ZIP64_VERSION).u16le(ZIP64_VERSION).zeros(8);
    out.u64le(count).u64le(count).u64le(size).u64le(directoryStart);
    out.ascii(SIGNATURE.locator).u32le(0).u64le(directoryEnd).u32le(1);
  }
  const shortCount = Math.min(count, 0xffff);
  out.ascii(SIGNATURE.end).zeros(4).u16le(shortCount).u16le(shortCount);
  out.u32le(Math.min(size, SEE_ZIP64)).u32le(Math.min(directoryStart, SEE_ZIP64));
  return out.u16le(comment.length).bytes(comment).finish();
}
