// Tells text from its deflated form, with no inflating. A block that has its own Huffman codes starts by giving the
// length of each byte's code, NUL first, and a byte that it does not hold has none (RFC 1951, section 3.2.7).
import { u16le } from "../../base/bytes.js";
import { TRAIT } from "./directory.js";
import type { ZipParts } from "./layout.js";

/** Where the fields of a block's start are, in bits. */
const AT = { type: 1, lengthCount: 13, lengths: 17 } as const;
const OWN_CODES = 2;
/** The code lengths are themselves coded. This is the place at which each of those 19 symbols has its own length. */
const PLACE_OF_SYMBOL = [3, 17, 15, 13, 11, 9, 7, 5, 4, 6, 8, 10, 12, 14, 16, 18, 0, 1, 2];
const LONGEST_CODE = 7;
/** A length of zero, and a short and a long run of those. */
const NO_CODE = [0, 17, 18];
/** All of the fields above, and one code. */
const PEEKED_BYTES = 11;

/** Whether the deflate stream at `start` begins with a block that surely has no NUL byte. */
export function startsWithoutNul(bytes: Uint8Array, start: number): boolean {
  const bits = (at: number, count: number): number =>
    (u16le(bytes, start + (at >> 3)) >> (at & 7)) & ((1 << count) - 1);
  if (bits(AT.type, 2) !== OWN_CODES) return false;
  const count = bits(AT.lengthCount, 4) + 4;
  const lengths = PLACE_OF_SYMBOL.map((place) => (place < count ? bits(AT.lengths + 3 * place, 3) : 0));
  // The codes count up through the symbols, the shortest first.
  for (let length = 1, read = 0, code = 0; length <= LONGEST_CODE; length++, code *= 2) {
    read = 2 * read + bits(AT.lengths + 3 * count + length - 1, 1);
    for (let symbol = 0; symbol < lengths.length; symbol++)
      if (lengths[symbol] === length && code++ === read) return NO_CODE.includes(symbol);
  }
  return false;
}

/** By entry, 1 for those of `indices` that surely start as text. */
export async function textEntries({ layout, directory }: ZipParts, indices: readonly number[]): Promise<Uint8Array> {
  const isText = new Uint8Array(directory.count);
  const deflated = indices.filter(
    (index) => directory.is(index, TRAIT.deflated) && directory.packedSize(index) >= PEEKED_BYTES,
  );
  for await (const block of layout.blocks(deflated, PEEKED_BYTES)) {
    for (const index of block.indices) {
      const at = layout.dataPosition(index, block);
      if (at >= 0 && startsWithoutNul(block.bytes, at)) isText[index] = 1;
    }
  }
  return isText;
}
