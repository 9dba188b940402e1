// Reads a ZIP's central directory, and gives each entry's name, kind, sizes and times from its bytes.
import { crc32, hasSignature, u8, u16le, u32le, u64le, viewOf } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { checkLimit } from "../../base/limits.js";
import { pause } from "../../base/pause.js";
import { decodeCp437, decodeMacRoman, tryUtf8 } from "../../base/text.js";
import { fromDosTime } from "../../base/time.js";
import { type EntryKind, SMALL_ENTRY } from "../container.js";
import { damagedDirectory, type ZipEnd } from "./end.js";
import { mayNameOwner, TIMES_BEFORE_IDS } from "./owners.js";
import {
  addUtcTimes,
  CENTRAL,
  EXTRA,
  extraLength,
  FLAG,
  findExtra,
  HOST,
  isMacExtra,
  LOCAL,
  METHOD,
  MODE,
  parseExtras,
  SEE_ZIP64,
  type UtcTimes,
  type ZipRecord,
} from "./records.js";

const CENTRAL_SIGNATURE = 0x02014b50;
/** Every encoding agrees on ASCII, but not on what a backslash is. */
const NEEDS_DECODING = /[^ -[\]-~]/;
const RECORDS_PER_PAUSE = 4096;
const DOS_DIRECTORY = 0x10;
/** PKWARE's signature of the directory, which may follow its last record. */
const DIRECTORY_SIGNATURE = { signature: 0x05054b50, length: 4, data: 6 } as const;
const [DOT, SLASH, BACKSLASH, UNDERSCORE] = [0x2e, 0x2f, 0x5c, 0x5f];

/** This decoder gives a character for each byte, which is right for the usual name, in ASCII. */
const latin1 = /* @__PURE__ */ new TextDecoder("latin1");

/** Bits kept for each entry. An encrypted entry is neither stored nor deflated. `file` is set only where it is sure. */
export const TRAIT = {
  stored: 0x01,
  deflated: 0x02,
  file: 0x04,
  unicodePath: 0x08,
  macExtra: 0x10,
  ownerField: 0x20,
  /** Its name is in an unknown encoding, and has a backslash that may be half of a character. */
  doubtfulName: 0x40,
  /** It is a file whose name ends in `/._NAME`. Set only for the usual case: ASCII, and starting as `__MACOSX` does. */
  dotUnderscore: 0x80,
} as const;

// Some Windows archivers put backslashes between folders. But in Shift JIS, Big5 and GBK the same byte can be the second
// half of a character, and without `--encoding` nothing says which encoding a name is in.

const FIRST_LEAD_BYTE = 0x81;

function isLetter(byte: number | undefined): boolean {
  return /[a-z]/i.test(String.fromCharCode(byte ?? 0));
}

/** The places in a name, which is not UTF-8, of the backslashes that may be half of a character. */
export function doubtfulBackslashes(name: Uint8Array): number[] {
  const usesSlashes = name.includes(SLASH);
  const places: number[] = [];
  for (let at = 0; at < name.length; at++) {
    if ((name[at] as number) < FIRST_LEAD_BYTE) continue;
    // A lone accented letter ends a Western word, as in "café\menu.txt".
    const endsWord = isLetter(name[at - 1]) && (name[at - 2] ?? 0) < FIRST_LEAD_BYTE;
    at++;
    const startsMacName = hasSignature(name, "._", at + 1) || hasSignature(name, ".DS_Store", at + 1);
    if (name[at] === BACKSLASH && (usesSlashes || !(endsWord || startsMacName))) places.push(at);
  }
  return places;
}

/** The central directory, kept as its bytes. Names and records are made when asked for. */
export class ZipDirectory {
  readonly bytes: Uint8Array;
  count = 0;
  /** Where each record starts in `bytes`, and then where the last one ends. */
  private readonly positions: Uint32Array;
  /** The true offsets and sizes, with ZIP64, a prefix and wrapping accounted for. */
  offsets: Float64Array;
  packedSizes: Float64Array;
  sizes: Float64Array;
  /** The entries whose packed size is not small. Only those can have a size that has wrapped. */
  readonly large: number[] = [];
  private readonly traits: Uint16Array;
  private allTraits = 0;
  private legacyNamesFound: boolean | undefined;
  private readonly context: Context;

  static async read(bytes: Uint8Array, end: ZipEnd, context: Context): Promise<ZipDirectory> {
    const directory = new ZipDirectory(bytes, context);
    while (directory.readRecords(end.shift)) {
      await pause();
      context.checkAborted();
    }
    const { count } = directory;
    checkLimit(context.limits, "entries", count);
    checkCount(bytes, directory.position(count), count, end);
    directory.offsets = directory.offsets.subarray(0, count);
    directory.packedSizes = directory.packedSizes.subarray(0, count);
    directory.sizes = directory.sizes.subarray(0, count);
    return directory;
  }

  private constructor(bytes: Uint8Array, context: Context) {
    // Memory that is never written to costs nothing, so there is no need to count the records first.
    const room = Math.min(Math.floor(bytes.length / CENTRAL.name), context.limits.entries + 1);
    this.bytes = bytes;
    this.context = context;
    this.positions = new Uint32Array(room + 1);
    this.offsets = new Float64Array(room);
    this.packedSizes = new Float64Array(room);
    this.sizes = new Float64Array(room);
    this.traits = new Uint16Array(room);
  }

  /**
   * Reads some more records, and returns whether others may follow. It goes to the end of the directory, and not to the
   * stated count: past 65,535 entries Archive Utility lets that wrap.
   */
  private readRecords(shift: number): boolean {
    const { length } = this.bytes;
    const view = viewOf(this.bytes);
    const most = Math.min(this.count + RECORDS_PER_PAUSE, this.traits.length);
    const hasRoomForMore = most < this.traits.length;
    for (let at = this.position(this.count); this.count < most; this.count++) {
      if (at + CENTRAL.name > length || view.getUint32(at, true) !== CENTRAL_SIGNATURE) return false;
      at = this.readRecord(this.count, at, view, shift);
    }
    return hasRoomForMore;
  }

  /** Returns where the next record starts. */
  private readRecord(index: number, at: number, view: DataView, shift: number): number {
    const nameEnd = at + CENTRAL.name + view.getUint16(at + CENTRAL.nameLength, true);
    const extrasEnd = nameEnd + view.getUint16(at + CENTRAL.extraLength, true);
    const next = extrasEnd + view.getUint16(at + CENTRAL.commentLength, true);
    this.positions[index + 1] = next;
    if (next > this.bytes.length) return next;

    const size = view.getUint32(at + CENTRAL.size, true);
    const packedSize = view.getUint32(at + CENTRAL.packedSize, true);
    const offset = view.getUint32(at + CENTRAL.offset, true);
    this.sizes[index] = size === SEE_ZIP64 ? this.wideField(index, CENTRAL.size) : size;
    this.packedSizes[index] = packedSize === SEE_ZIP64 ? this.wideField(index, CENTRAL.packedSize) : packedSize;
    this.offsets[index] = (offset === SEE_ZIP64 ? this.wideField(index, CENTRAL.offset) : offset) + shift;
    if (packedSize > SMALL_ENTRY) this.large.push(index);

    const method =
      view.getUint16(at + CENTRAL.flags, true) & FLAG.encrypted ? -1 : view.getUint16(at + CENTRAL.method, true);
    let traits = this.extraTraits(nameEnd, extrasEnd, view);
    if (method === METHOD.stored) traits |= TRAIT.stored;
    if (method === METHOD.deflate) traits |= TRAIT.deflated;
    const isLink = (view.getUint16(at + CENTRAL.mode, true) & MODE.typeMask) === MODE.symlink;
    if (this.size(index) > 0 && !isLink) traits |= TRAIT.file;
    const first = this.bytes[at + CENTRAL.name];
    if (first === UNDERSCORE && (traits & (TRAIT.file | TRAIT.unicodePath)) === TRAIT.file)
      traits |= this.endsInDotUnderscore(at + CENTRAL.name, nameEnd) ? TRAIT.dotUnderscore : 0;
    if (view.getUint8(at + CENTRAL.host) !== HOST.unix && this.hasDoubtfulName(index)) traits |= TRAIT.doubtfulName;
    this.traits[index] = traits;
    this.allTraits |= traits;
    return next;
  }

  private endsInDotUnderscore(start: number, end: number): boolean {
    const { bytes } = this;
    for (let at = end - 1; at >= start; at--) {
      const byte = bytes[at] as number;
      if (byte === SLASH) return at + 2 < end && bytes[at + 1] === DOT && bytes[at + 2] === UNDERSCORE;
      if (byte === BACKSLASH || byte >= 0x80) return false;
    }
    return false;
  }

  private extraTraits(start: number, end: number, view: DataView): number {
    let traits = 0;
    for (let at = start; at + 4 <= end; at += 4 + view.getUint16(at + 2, true)) {
      const id = view.getUint16(at, true);
      const length = view.getUint16(at + 2, true);
      // These hold only times, and nearly every entry has one.
      if (id === EXTRA.timestamps || (id === EXTRA.oldUnix && length === TIMES_BEFORE_IDS)) continue;
      if (id === EXTRA.unicodePath) traits |= TRAIT.unicodePath;
      else if (mayNameOwner(id, length)) traits |= TRAIT.ownerField;
      else if (isMacExtra(id)) traits |= TRAIT.macExtra;
    }
    return traits;
  }

  private hasDoubtfulName(index: number): boolean {
    if (!this.separatesWithBackslash(index) || this.context.decode) return false;
    const raw = this.rawName(index);
    return raw.includes(BACKSLASH) && doubtfulBackslashes(raw).length > 0 && !this.unicodeName(index, raw);
  }

  /** The entries that have any of these `TRAIT` bits. */
  having(traits: number): number[] {
    const found: number[] = [];
    for (let index = 0; this.allTraits & traits && index < this.count; index++)
      if (this.is(index, traits)) found.push(index);
    return found;
  }

  /** Whether the entry has any of these `TRAIT` bits. */
  is(index: number, traits: number): boolean {
    return ((this.traits[index] as number) & traits) !== 0;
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

  extrasStart(index: number): number {
    return this.position(index) + CENTRAL.name + this.field(index, CENTRAL.nameLength);
  }

  extrasEnd(index: number): number {
    return this.extrasStart(index) + this.field(index, CENTRAL.extraLength);
  }

  private findExtra(index: number, id: number): number {
    return findExtra(this.bytes, this.extrasStart(index), this.extrasEnd(index), id);
  }

  extra(index: number, id: number): Uint8Array | null {
    const at = this.findExtra(index, id);
    return at < 0 ? null : this.bytes.subarray(at, at + extraLength(this.bytes, at));
  }

  /** The MS-DOS stamp, which is the wall clock of whoever made the archive. */
  localTime(index: number): number | null {
    return fromDosTime(this.field(index, CENTRAL.date), this.field(index, CENTRAL.time));
  }

  utcTimes(index: number): UtcTimes {
    return addUtcTimes(
      { modified: null, accessed: null, created: null },
      this.bytes,
      this.extrasStart(index),
      this.extrasEnd(index),
    );
  }

  rawName(index: number): Uint8Array {
    return this.bytes.subarray(this.position(index) + CENTRAL.name, this.extrasStart(index));
  }

  private host(index: number): number {
    return u8(this.bytes, this.position(index) + CENTRAL.host);
  }

  private madeOnUnix(index: number): boolean {
    const host = this.host(index);
    return host === HOST.unix || host === HOST.darwin;
  }

  separatesWithBackslash(index: number): boolean {
    const host = this.host(index);
    return host !== HOST.unix && host !== HOST.darwin && host !== HOST.macintosh;
  }

  name(index: number): string {
    const name = latin1.decode(this.rawName(index));
    return this.is(index, TRAIT.unicodePath) || NEEDS_DECODING.test(name) ? this.decodeName(index) : name;
  }

  /** The bytes of a name that is in an older encoding. */
  oldName(index: number): Uint8Array | undefined {
    const end = this.extrasStart(index);
    let at = this.position(index) + CENTRAL.name;
    while (at < end && (this.bytes[at] as number) < 0x80) at++;
    if (at === end) return undefined;
    const raw = this.rawName(index);
    return this.unicodeName(index, raw) === null ? raw : undefined;
  }

  private decodeName(index: number): string {
    const raw = this.rawName(index);
    const name = this.unicodeName(index, raw) ?? this.legacyName(index, raw);
    if (!this.separatesWithBackslash(index)) return name;
    // A doubtful name was read as code page 437, so its characters are where its bytes are.
    const doubtful = new Set(this.is(index, TRAIT.doubtfulName) ? doubtfulBackslashes(raw) : []);
    return name.replaceAll("\\", (backslash, at: number) => (doubtful.has(at) ? backslash : "/"));
  }

  /** Apple's archivers write UTF-8 with the flag clear, so the bytes decide and the flag does not. */
  private unicodeName(index: number, raw: Uint8Array): string | null {
    return this.unicodePath(index, raw) ?? this.utf8Name(index, raw);
  }

  /** Null for bytes that are not UTF-8, or are so only by chance, as some words in GBK are. */
  utf8Name(index: number, raw: Uint8Array): string | null {
    const text = tryUtf8(raw);
    if (text === null || text.length === raw.length || !this.mayBeLegacy(index)) return text;
    const legacy = this.legacyName(index, raw);
    const isDoubleByteText = legacy.length < raw.length && !legacy.includes("\ufffd");
    return isDoubleByteText && this.hasLegacyNames() ? null : text;
  }

  private mayBeLegacy(index: number): boolean {
    return !!this.context.decode && !this.madeOnUnix(index) && !(this.field(index, CENTRAL.flags) & FLAG.utf8);
  }

  private hasLegacyNames(): boolean {
    const isLegacy = (_: number, index: number): boolean =>
      this.mayBeLegacy(index) && tryUtf8(this.rawName(index)) === null;
    this.legacyNamesFound ??= this.sizes.some(isLegacy);
    return this.legacyNamesFound;
  }

  unicodePath(index: number, raw: Uint8Array): string | null {
    const field = this.extra(index, EXTRA.unicodePath);
    // A different CRC means that a tool renamed the entry and left this field stale.
    return field && field.length > 5 && u32le(field, 1) === crc32(raw) ? tryUtf8(field.subarray(5)) : null;
  }

  private legacyName(index: number, raw: Uint8Array): string {
    if (this.context.decode) return this.context.decode(raw);
    return this.host(index) === HOST.macintosh ? decodeMacRoman(raw) : decodeCp437(raw);
  }

  /** The Unix type and permission bits, or 0. */
  mode(index: number): number {
    return this.madeOnUnix(index) ? this.field(index, CENTRAL.mode) : 0;
  }

  kind(index: number): EntryKind {
    return this.is(index, TRAIT.file) ? "file" : this.decodeKind(index);
  }

  private decodeKind(index: number): EntryKind {
    const last = this.bytes[this.extrasStart(index) - 1];
    const type = this.mode(index) & MODE.typeMask;
    // In Shift JIS the byte of a backslash can be half of a character, so only the decoded name can tell.
    const endsInSeparator = last === SLASH || (last === BACKSLASH && this.name(index).endsWith("/"));
    const hasDosMark = type === 0 && (this.field(index, CENTRAL.external) & DOS_DIRECTORY) !== 0;
    if ((endsInSeparator || type === MODE.directory || hasDosMark) && this.size(index) === 0) return "directory";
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

/** `recordsEnd` is where the last of the `count` records that could be read ends. */
function checkCount(bytes: Uint8Array, recordsEnd: number, count: number, end: ZipEnd): void {
  const { signature, length, data } = DIRECTORY_SIGNATURE;
  const at = recordsEnd + (u32le(bytes, recordsEnd) === signature ? data + u16le(bytes, recordsEnd + length) : 0);
  const countAgrees = end.zip64
    ? count === end.count
    : count % 0x10000 === end.count || end.count === Math.min(count, 0xffff);
  if (at !== bytes.length || !countAgrees) {
    throw damagedDirectory(`its directory is damaged: it should list ${end.count} entries, and ${count} can be read`);
  }
}
