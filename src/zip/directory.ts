import { hasSignature, u8, u16le, u32le, u64le, viewOf } from "../base/bytes.js";
import { type EntryKind, SMALL_ENTRY } from "../base/container.js";
import { crc32 } from "../base/crc32.js";
import { checkLimit, type Limits } from "../base/limits.js";
import { type Decode, decodeCp437, decodeMacRoman, tryUtf8 } from "../base/text.js";
import { damagedDirectory, type ZipEnd } from "./end.js";
import { EXTRA, extraLength, findExtra, parseExtras, type UtcTimes, utcTimes } from "./extras.js";
import { PlainNames } from "./plain-names.js";
import { CENTRAL, HOST, LOCAL, MODE, SEE_ZIP64, type ZipRecord } from "./records.js";

const CENTRAL_SIGNATURE = 0x02014b50;
const [SLASH, BACKSLASH] = [0x2f, 0x5c];

/** The central directory, kept as its bytes. Names and records are made when asked for. */
export class ZipDirectory {
  readonly bytes: Uint8Array;
  readonly count: number;
  /** Where each record starts in `bytes`, and then where the last one ends. */
  private readonly positions: Uint32Array;
  /** True values, with ZIP64, a prefix and wrapping accounted for. */
  readonly offsets: Float64Array;
  readonly packedSizes: Float64Array;
  readonly sizes: Float64Array;
  /** The entries whose 32-bit packed size is not small. Only those can have a size that has wrapped. */
  readonly large: number[] = [];
  private readonly plainNames: PlainNames;
  private readonly decode: Decode | undefined;

  constructor(bytes: Uint8Array, end: ZipEnd, limits: Limits, decode: Decode | undefined) {
    this.bytes = bytes;
    this.decode = decode;
    this.positions = findRecords(bytes, end, limits);
    this.count = this.positions.length - 1;
    this.offsets = new Float64Array(this.count);
    this.packedSizes = new Float64Array(this.count);
    this.sizes = new Float64Array(this.count);
    this.plainNames = new PlainNames(this);
    const view = viewOf(bytes);
    for (let index = 0; index < this.count; index++) {
      const at = this.position(index);
      const size = view.getUint32(at + CENTRAL.size, true);
      const packedSize = view.getUint32(at + CENTRAL.packedSize, true);
      const offset = view.getUint32(at + CENTRAL.offset, true);
      this.sizes[index] = size === SEE_ZIP64 ? this.wideField(index, CENTRAL.size) : size;
      this.packedSizes[index] = packedSize === SEE_ZIP64 ? this.wideField(index, CENTRAL.packedSize) : packedSize;
      this.offsets[index] = (offset === SEE_ZIP64 ? this.wideField(index, CENTRAL.offset) : offset) + end.shift;
      if (packedSize > SMALL_ENTRY) this.large.push(index);
    }
  }

  position(index: number): number {
    return this.positions[index] as number;
  }

  offset(index: number): number {
    return this.offsets[index] as number;
  }

  packedSize(index: number): number {
    return this.packedSizes[index] as number;
  }

  size(index: number): number {
    return this.sizes[index] as number;
  }

  /** A 16-bit field of `CENTRAL`. */
  field(index: number, field: number): number {
    return u16le(this.bytes, this.position(index) + field);
  }

  crc(index: number): number {
    return u32le(this.bytes, this.position(index) + CENTRAL.crc);
  }

  private wideField(index: number, field: number): number {
    const wideAt = this.zip64Position(index, field);
    return wideAt < 0 ? SEE_ZIP64 : u64le(this.bytes, wideAt);
  }

  /** Where the ZIP64 extra holds the value of a size or offset field, or -1 if the field holds its own. */
  zip64Position(index: number, field: number): number {
    if (u32le(this.bytes, this.position(index) + field) !== SEE_ZIP64) return -1;
    const start = this.findExtra(index, EXTRA.zip64);
    let at = start;
    for (const candidate of [CENTRAL.size, CENTRAL.packedSize, CENTRAL.offset]) {
      if (u32le(this.bytes, this.position(index) + candidate) !== SEE_ZIP64) continue;
      if (candidate === field) return at + 8 <= start + extraLength(this.bytes, start) ? at : -1;
      at += 8;
    }
    return -1;
  }

  private extrasStart(index: number): number {
    return this.position(index) + CENTRAL.name + this.field(index, CENTRAL.nameLength);
  }

  private extrasEnd(index: number): number {
    return this.extrasStart(index) + this.field(index, CENTRAL.extraLength);
  }

  private findExtra(index: number, id: number): number {
    return findExtra(this.bytes, this.extrasStart(index), this.extrasEnd(index), id);
  }

  extra(index: number, id: number): Uint8Array | null {
    const at = this.findExtra(index, id);
    return at < 0 ? null : this.bytes.subarray(at, at + extraLength(this.bytes, at));
  }

  hasExtra(index: number, wanted: (id: number) => boolean): boolean {
    const end = this.extrasEnd(index);
    for (let at = this.extrasStart(index); at + 4 <= end; at += 4 + u16le(this.bytes, at + 2)) {
      if (wanted(u16le(this.bytes, at))) return true;
    }
    return false;
  }

  utcTimes(index: number): UtcTimes | null {
    return utcTimes(this.bytes, this.extrasStart(index), this.extrasEnd(index));
  }

  rawName(index: number): Uint8Array {
    return this.bytes.subarray(this.position(index) + CENTRAL.name, this.extrasStart(index));
  }

  nameStartsWith(index: number, prefix: string): boolean {
    return hasSignature(this.bytes, prefix, this.position(index) + CENTRAL.name);
  }

  private host(index: number): number {
    return u8(this.bytes, this.position(index) + CENTRAL.host);
  }

  private madeOnUnix(index: number): boolean {
    const host = this.host(index);
    return host === HOST.unix || host === HOST.darwin;
  }

  private separatesWithBackslash(index: number): boolean {
    return !this.madeOnUnix(index) && this.host(index) !== HOST.macintosh;
  }

  name(index: number): string {
    const plain = this.plainNames.at(index);
    if (plain !== null && this.findExtra(index, EXTRA.unicodePath) < 0) return plain;
    const raw = this.rawName(index);
    // Apple's archivers write UTF-8 with the flag clear, so the bytes decide and the flag does not.
    const name = this.unicodePath(index, raw) ?? tryUtf8(raw) ?? this.legacyName(index, raw);
    return this.separatesWithBackslash(index) ? name.replaceAll("\\", "/") : name;
  }

  private unicodePath(index: number, raw: Uint8Array): string | null {
    const field = this.extra(index, EXTRA.unicodePath);
    // A different CRC means that a tool renamed the entry and left this field stale.
    return field && field.length > 5 && u32le(field, 1) === crc32(raw) ? tryUtf8(field.subarray(5)) : null;
  }

  private legacyName(index: number, raw: Uint8Array): string {
    if (this.decode) return this.decode(raw);
    return this.host(index) === HOST.macintosh ? decodeMacRoman(raw) : decodeCp437(raw);
  }

  /** The Unix type and permission bits, or 0. */
  mode(index: number): number {
    return this.madeOnUnix(index) ? this.field(index, CENTRAL.mode) : 0;
  }

  kind(index: number): EntryKind {
    const last = this.bytes[this.extrasStart(index) - 1];
    const type = this.mode(index) & MODE.typeMask;
    // In Shift JIS the byte of a backslash can be half of a character, so only the decoded name can tell.
    const endsInSeparator = last === SLASH || (last === BACKSLASH && this.name(index).endsWith("/"));
    if ((endsInSeparator || type === MODE.directory) && this.size(index) === 0) return "directory";
    return type === MODE.symlink ? "symlink" : "file";
  }

  hasComment(index: number): boolean {
    return this.field(index, CENTRAL.commentLength) > 0;
  }

  comment(index: number): Uint8Array {
    return this.bytes.subarray(this.extrasEnd(index), this.position(index + 1));
  }

  record(index: number): ZipRecord {
    const extras = parseExtras(this.bytes.subarray(this.extrasStart(index), this.extrasEnd(index)));
    return {
      madeBy: this.field(index, CENTRAL.madeBy),
      needed: this.field(index, CENTRAL.needed),
      flags: this.field(index, CENTRAL.flags),
      method: this.field(index, CENTRAL.method),
      time: this.field(index, CENTRAL.time),
      date: this.field(index, CENTRAL.date),
      crc: this.crc(index),
      packedSize: this.packedSize(index),
      size: this.size(index),
      name: this.rawName(index),
      extras: extras.filter(({ id }) => id !== EXTRA.zip64),
      comment: this.comment(index),
      internal: this.field(index, CENTRAL.internal),
      external: u32le(this.bytes, this.position(index) + CENTRAL.external),
    };
  }

  /** Where the entry's data ends at the earliest. The local name and extras make it later. */
  leastEnd(index: number): number {
    return this.offset(index) + LOCAL.name + this.packedSize(index);
  }

  /** Whether a size overflowed its 32-bit field with no ZIP64 extra to hold it. */
  hasWrappedSize(index: number): boolean {
    return Math.max(this.size(index), this.packedSize(index)) >= SEE_ZIP64 && this.findExtra(index, EXTRA.zip64) < 0;
  }
}

/** Walks to the end of the directory, not to the stated count: past 65,535 entries Archive Utility lets that wrap. */
function findRecords(bytes: Uint8Array, end: ZipEnd, limits: Limits): Uint32Array {
  const positions = new Uint32Array(Math.floor(bytes.length / CENTRAL.name) + 2);
  let count = 0;
  let at = 0;
  const view = viewOf(bytes);
  while (at + CENTRAL.name <= bytes.length && view.getUint32(at, true) === CENTRAL_SIGNATURE) {
    const nameAndExtras =
      view.getUint16(at + CENTRAL.nameLength, true) + view.getUint16(at + CENTRAL.extraLength, true);
    at += CENTRAL.name + nameAndExtras + view.getUint16(at + CENTRAL.commentLength, true);
    positions[++count] = at;
  }
  checkLimit(limits, "entries", count);
  const countAgrees = end.zip64
    ? count === end.count
    : count % 0x10000 === end.count || end.count === Math.min(count, 0xffff);
  if (at !== bytes.length || !countAgrees) {
    throw damagedDirectory(`its directory is damaged: it should list ${end.count} entries, and ${count} can be read`);
  }
  return positions.slice(0, count + 1);
}
