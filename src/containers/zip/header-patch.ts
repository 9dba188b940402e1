// Applies a `HeaderChange` to the bytes of a local header or central record. It makes no object for an entry, so that
// changing every header costs about as much as copying them.
import { NO_BYTES, u16le } from "../../base/bytes.js";
import { UnsupportedError } from "../../base/errors.js";
import { encodePath } from "../../base/paths.js";
import { type Decode, decodeCp437, encodeUtf8, tryUtf8 } from "../../base/text.js";
import type { HeaderChange } from "../rewriter.js";
import { lengthWithoutOwner, TIMES_BEFORE_IDS } from "./owners.js";
import {
  CENTRAL,
  EXTRA,
  type Extra,
  encodeExtras,
  FLAG,
  HOST,
  isMacExtra,
  type LOCAL,
  METHOD,
  parseExtras,
  type ZipRecord,
} from "./records.js";

const LONGEST_FIELD = 0xffff;
const UTC_FIELDS: readonly number[] = [EXTRA.timestamps, EXTRA.oldUnix, EXTRA.pkwareUnix, EXTRA.ntfs];

/** How much longer than the original a patched header can be. */
const MOST_GROWTH = LONGEST_FIELD;

function encodeName(name: string): Uint8Array {
  const bytes = encodePath(name);
  if (bytes.length <= LONGEST_FIELD) return bytes;
  throw new UnsupportedError("output.name", `the name ${name.slice(0, 60)}… is too long for a ZIP`);
}

/** The UTF-8 flag covers an entry's comment too, and Java refuses the whole archive if that is in another encoding. */
function commentAsUtf8(comment: Uint8Array, decode: Decode = decodeCp437): Uint8Array {
  const bytes = tryUtf8(comment) === null ? encodeUtf8(decode(comment)) : comment;
  if (bytes.length <= LONGEST_FIELD) return bytes;
  throw new UnsupportedError("output.comment", "an entry's comment is too long for a ZIP once it is UTF-8");
}

function patchFlags(flags: number, { marksUtf8, statesSizes, isBare }: HeaderChange): number {
  return (flags | (marksUtf8 ? FLAG.utf8 : 0)) & ~(statesSizes || isBare ? FLAG.descriptor : 0);
}

/** A mode counts only in an entry that says it was made on Unix. */
function patchHost(host: number): number {
  return host === HOST.darwin ? host : HOST.unix;
}

/** How much of a field's data stays, or -1 if the whole field goes. */
function keptLength(
  id: number,
  length: number,
  { name, nameCut, dropsOwner, dropsNative, dropsComment, dropsUtcTimes, isBare }: HeaderChange,
): number {
  if (isBare || (id === EXTRA.unicodePath && (name !== undefined || nameCut)) || (dropsNative && isMacExtra(id)))
    return -1;
  if ((dropsComment && id === EXTRA.unicodeComment) || (dropsUtcTimes && UTC_FIELDS.includes(id))) return -1;
  return dropsOwner ? lengthWithoutOwner(id, length) : length;
}

/** Builds headers and entries one after another in a buffer. */
export class HeaderPatcher {
  bytes: Uint8Array;
  length = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** Makes room for `more` bytes, and for a header's growth besides. */
  reserve(more: number): void {
    const needed = this.length + more + MOST_GROWTH;
    if (needed <= this.bytes.length) return;
    const larger = new Uint8Array(2 * needed);
    larger.set(this.bytes);
    this.bytes = larger;
  }

  copy(from: Uint8Array, start: number, end: number): void {
    const { bytes } = this;
    let out = this.length;
    // For a few bytes, making the view that `set` needs costs more than the loop.
    if (end - start > 24) bytes.set(from.subarray(start, end), out);
    else for (let at = start; at < end; at++) bytes[out++] = from[at] as number;
    this.length += end - start;
  }

  setU16(at: number, value: number): void {
    this.bytes[at] = value;
    this.bytes[at + 1] = value >> 8;
  }

  setU32(at: number, value: number): void {
    this.setU16(at, value);
    this.setU16(at + 2, value >>> 16);
  }

  /** Adds the header at `at`, up to the end of its extra fields. Returns where they end in `from`. */
  header(fields: typeof LOCAL | typeof CENTRAL, from: Uint8Array, at: number, change: HeaderChange): number {
    const out = this.length;
    const extrasAt = at + fields.name + u16le(from, at + fields.nameLength);
    const extrasEnd = extrasAt + u16le(from, at + fields.extraLength);
    const name = change.name === undefined ? null : encodeName(change.name);
    if (!name && !change.nameCut) this.copy(from, at, extrasAt);
    else {
      this.copy(from, at, at + fields.name);
      if (name) this.copy(name, 0, name.length);
      else this.copy(from, at + fields.name + (change.nameCut ?? 0), extrasAt);
      this.setU16(out + fields.nameLength, this.length - out - fields.name);
    }
    this.setU16(out + fields.flags, patchFlags(u16le(from, at + fields.flags), change));
    if (change.dosStamp !== undefined) this.setU32(out + fields.time, change.dosStamp);
    // A local ZIP64 field would go on giving the sizes as zero.
    const dropsZip64 = change.statesSizes && fields !== CENTRAL;
    this.setU16(out + fields.extraLength, this.extras(from, extrasAt, extrasEnd, change, dropsZip64));
    if (change.mode !== undefined && fields === CENTRAL) {
      this.bytes[out + CENTRAL.host] = patchHost(from[at + CENTRAL.host] as number);
      this.setU16(out + CENTRAL.mode, change.mode);
    }
    return extrasEnd;
  }

  /** Adds the extra fields that stay, and returns their length. */
  extras(from: Uint8Array, start: number, end: number, change: HeaderChange, dropsZip64 = false): number {
    const before = this.length;
    let at = start;
    for (; at + 4 <= end && at + 4 + u16le(from, at + 2) <= end; at += 4 + u16le(from, at + 2)) {
      const id = u16le(from, at);
      const length = keptLength(id, u16le(from, at + 2), change);
      if (length < 0 || (dropsZip64 && id === EXTRA.zip64)) continue;
      const dataAt = this.length + 4;
      this.copy(from, at, at + 4 + length);
      this.setU16(dataAt - 2, length);
      if (change.dropsOwner && id === EXTRA.pkwareUnix && length >= TIMES_BEFORE_IDS + 4)
        this.setU32(dataAt + TIMES_BEFORE_IDS, 0);
    }
    // Bytes that form no field, such as the padding that aligns an APK.
    if (!change.isBare) this.copy(from, at, end);
    return this.length - before;
  }
}

export function patchExtras(extras: readonly Extra[], change: HeaderChange): Extra[] {
  const bytes = encodeExtras(extras);
  const patcher = new HeaderPatcher(new Uint8Array(bytes.length));
  return parseExtras(patcher.bytes.subarray(0, patcher.extras(bytes, 0, bytes.length, change)));
}

export function patchName(stored: Uint8Array, { name, nameCut }: HeaderChange): Uint8Array {
  return name === undefined ? stored.subarray(nameCut) : encodeName(name);
}

/** The same change, for the few entries whose headers are made anew. */
export function patchRecord(record: ZipRecord, change: HeaderChange, decode: Decode | undefined): ZipRecord {
  const { marksUtf8, dropsComment, dosStamp, mode, isBare } = change;
  return {
    ...record,
    flags: patchFlags(record.flags, change),
    extras: patchExtras(record.extras, change),
    name: patchName(record.name, change),
    ...(marksUtf8 && { comment: commentAsUtf8(record.comment, decode) }),
    ...(dropsComment && { comment: NO_BYTES }),
    ...(dosStamp !== undefined && { date: dosStamp >>> 16, time: dosStamp & 0xffff }),
    ...(isBare && { method: METHOD.stored }),
    ...(mode !== undefined && {
      madeBy: (patchHost(record.madeBy >> 8) << 8) | (record.madeBy & 0xff),
      external: mode * 0x10000 + (record.external & 0xffff),
    }),
  };
}
