import { concat } from "../../base/bytes.js";

/** Many small pieces in one buffer, which passes to another thread without being copied. */
export interface Parcel {
  readonly bytes: Uint8Array;
  readonly lengths: readonly number[];
}

export function toParcel(pieces: readonly Uint8Array[]): Parcel {
  return { bytes: concat(pieces), lengths: pieces.map(({ length }) => length) };
}

export function piecesOf({ bytes, lengths }: Parcel): Uint8Array[] {
  let end = 0;
  return lengths.map((length) => {
    end += length;
    return bytes.subarray(end - length, end);
  });
}
