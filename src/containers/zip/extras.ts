import { ByteWriter, paddingFor, u16le } from "../../base/bytes.js";

export const EXTRA = {
  zip64: 0x0001,
  ntfs: 0x000a,
  pkwareUnix: 0x000d,
  usdzPadding: 0x1986,
  windowsSecurity: 0x4453,
  os2AccessList: 0x4c41,
  timestamps: 0x5455,
  oldUnix: 0x5855,
  unicodePath: 0x7075,
  asiUnix: 0x756e,
  shortOwner: 0x7855,
  owner: 0x7875,
  aes: 0x9901,
  alignment: 0xd935,
} as const;

/** Marks bytes at the end that form no field, such as the padding that aligns an APK. */
const LEFTOVER = -1;

export interface Extra {
  readonly id: number;
  readonly data: Uint8Array;
}

export function parseExtras(bytes: Uint8Array): Extra[] {
  const extras: Extra[] = [];
  let at = 0;
  while (at + 4 <= bytes.length) {
    const end = at + 4 + u16le(bytes, at + 2);
    if (end > bytes.length) break;
    extras.push({ id: u16le(bytes, at), data: bytes.subarray(at + 4, end) });
    at = end;
  }
  if (at < bytes.length) extras.push({ id: LEFTOVER, data: bytes.subarray(at) });
  return extras;
}

const PADDING: readonly number[] = [0, LEFTOVER, EXTRA.usdzPadding, EXTRA.alignment];
const LEAST_PADDING = 6;

/** A local header's fields, padded anew so that they end on a multiple of `boundary`. They start at `start`. */
export function alignedExtras(extras: readonly Extra[], start: number, boundary: number): Extra[] {
  const kept = extras.filter(({ id }) => !PADDING.includes(id));
  const end = start + extrasLength(kept);
  if (end % boundary === 0) return kept;
  const zeros = new Uint8Array(paddingFor(end + LEAST_PADDING, boundary));
  return [...kept, { id: EXTRA.alignment, data: new ByteWriter().u16le(boundary).bytes(zeros).finish() }];
}

export function extrasLength(extras: readonly Extra[]): number {
  return extras.reduce((sum, { id, data }) => sum + (id === LEFTOVER ? 0 : 4) + data.length, 0);
}

export function writeExtras(out: ByteWriter, extras: readonly Extra[]): ByteWriter {
  for (const { id, data } of extras) (id === LEFTOVER ? out : out.u16le(id).u16le(data.length)).bytes(data);
  return out;
}

export function encodeExtras(extras: readonly Extra[]): Uint8Array {
  return writeExtras(new ByteWriter(), extras).finish();
}

/** Where the data of a field starts within `bytes[start..end]`, or -1. It allocates nothing, for the hot loops. */
export function findExtra(bytes: Uint8Array, start: number, end: number, id: number): number {
  for (let at = start; at + 4 <= end; at += 4 + u16le(bytes, at + 2)) {
    if (u16le(bytes, at) === id) return at + 4 + u16le(bytes, at + 2) <= end ? at + 4 : -1;
  }
  return -1;
}

/** The length of the field that `findExtra` found at `at`. */
export function extraLength(bytes: Uint8Array, at: number): number {
  return at < 0 ? 0 : u16le(bytes, at - 2);
}
