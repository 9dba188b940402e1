// The extra fields that name an account (Info-ZIP's extrafld.txt).
import { u8, u16le, u32le } from "../../base/bytes.js";
import { EXTRA } from "./records.js";

/** The times that come before the ids in the two fields that hold both. */
export const TIMES_BEFORE_IDS = 8;

function isAccessList(id: number): boolean {
  return id === EXTRA.windowsSecurity || id === EXTRA.os2AccessList;
}

/** Where a field keeps a 16-bit user id, with the group id after it. */
function shortIdsAt(id: number): number | undefined {
  if (id === EXTRA.oldUnix || id === EXTRA.pkwareUnix) return TIMES_BEFORE_IDS;
  return id === EXTRA.asiUnix ? 10 : id === EXTRA.shortOwner ? 0 : undefined;
}

export function mayNameOwner(id: number, length: number): boolean {
  return id === EXTRA.owner || isAccessList(id) || length >= (shortIdsAt(id) ?? length) + 4;
}

/** Reads the owner out of one header's extra fields. One object serves for all entries, of which there may be millions. */
export class OwnerFields {
  hasIds = false;
  hasAccessList = false;
  uid = 0;
  gid = 0;

  read(bytes: Uint8Array, start: number, end: number): void {
    this.hasIds = false;
    this.hasAccessList = false;
    let isWide = false;
    for (let at = start + 4; at <= end; at += 4 + u16le(bytes, at - 2)) {
      const id = u16le(bytes, at - 4);
      const length = u16le(bytes, at - 2);
      if (at + length > end || !mayNameOwner(id, length)) continue;
      if (isAccessList(id)) this.hasAccessList = true;
      else if (id === EXTRA.owner) {
        isWide = length >= 5;
        if (isWide) this.take(sizedId(bytes, at + 1), sizedId(bytes, at + 2 + u8(bytes, at + 1)));
      } else if (!isWide) {
        const idsAt = at + (shortIdsAt(id) as number);
        // PKWARE's field cannot be shortened, so cleaning leaves zeros in it.
        if (id !== EXTRA.pkwareUnix || u32le(bytes, idsAt) !== 0)
          this.take(u16le(bytes, idsAt), u16le(bytes, idsAt + 2));
      }
    }
  }

  private take(uid: number, gid: number): void {
    this.hasIds = true;
    this.uid = uid;
    this.gid = gid;
  }
}

function sizedId(bytes: Uint8Array, at: number): number {
  return u8(bytes, at) >= 4 ? u32le(bytes, at + 1) : u16le(bytes, at + 1);
}

/** How much of a field's data stays once its owner is gone, or -1 if the whole field goes. */
export function lengthWithoutOwner(id: number, length: number): number {
  if (id === EXTRA.oldUnix) return Math.min(length, TIMES_BEFORE_IDS);
  return id === EXTRA.owner || id === EXTRA.shortOwner || id === EXTRA.asiUnix || isAccessList(id) ? -1 : length;
}
