import { collect, readExactly, type Source } from "../../base/source.js";

/** `length` bytes that are at `from` in a fork, and at `at` in the volume. */
export interface Piece {
  readonly from: number;
  readonly at: number;
  readonly length: number;
}

function pieceHolding(pieces: readonly Piece[], offset: number): number {
  let [low, high] = [0, pieces.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((pieces[middle] as Piece).from <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The pieces as one run of bytes. They are in order, and `size` long together. */
export function joined(volume: Source, pieces: readonly Piece[], size: number): Source {
  return {
    size,
    async read(offset, wanted) {
      const end = Math.min(offset + wanted, size);
      const parts: Uint8Array[] = [];
      for (let next = offset, index = pieceHolding(pieces, offset); next < end; index++) {
        const { from, at, length } = pieces[index] as Piece;
        const stop = Math.min(from + length, end);
        parts.push(await readExactly(volume, at + next - from, stop - next));
        next = stop;
      }
      return collect(parts);
    },
  };
}
