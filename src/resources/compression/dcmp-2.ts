// `dcmp` 2 replaces each common word with its one-byte place in a table.
import type { ByteReader } from "../../base/reader.js";
import { damaged } from "../problems.js";
import { DCMP_2_WORDS } from "./common-words.js";
import type { UnpackedBytes } from "./output.js";

/** In the resource's header: the last index of its own table, and then the flags. */
const PARAMETERS_AT = 16;
const FLAG = { ownTable: 1, hasLiterals: 2 } as const;

export function unpackDcmp2(reader: ByteReader, output: UnpackedBytes): void {
  const [lastIndex, flags] = [reader.seek(PARAMETERS_AT).u8(), reader.u8()];
  const table = flags & FLAG.ownTable ? Array.from({ length: lastIndex + 1 }, () => reader.u16()) : DCMP_2_WORDS;
  while (output.missing >= 2) {
    // A bit for each of the next eight words says whether it is in the table.
    const inTable = flags & FLAG.hasLiterals ? reader.u8() : 0xff;
    for (let bit = 0x80; bit > 0 && output.missing >= 2; bit >>= 1) {
      const word = inTable & bit ? table[reader.u8()] : reader.u16();
      if (word === undefined) throw damaged("its packed data points past its table of words");
      output.words(word);
    }
  }
  // An odd last byte is stored as it is, at the very end.
  if (output.missing === 1) output.byte(reader.skip(Math.max(0, reader.remaining - 1)).u8());
}
