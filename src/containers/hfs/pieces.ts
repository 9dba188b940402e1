import { type Piece, pieceAt } from "../../base/holes.js";
import { collect, readExactly, type Source } from "../../base/source.js";

/** The pieces as one run of bytes. They are in order, and `size` long together. */
export function joined(volume: Source, pieces: readonly Piece[], size: number): Source {
  return {
    size,
    async read(offset, wanted) {
      const end = Math.min(offset + wanted, size);
      const parts: Uint8Array[] = [];
      for (let next = offset, index = pieceAt(pieces, offset); next < end; index++) {
        const { from, at, length } = pieces[index] as Piece;
        const stop = Math.min(from + length, end);
        parts.push(await readExactly(volume, at + next - from, stop - next));
        next = stop;
      }
      return collect(parts);
    },
  };
}
