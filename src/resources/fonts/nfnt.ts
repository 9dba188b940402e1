import { u8, u16be } from "../../base/bytes.js";
import { ByteReader } from "../../base/reader.js";
import { damaged, unsupported } from "../problems.js";

export interface Glyph {
  /** Null for the glyph that stands in for missing characters. */
  code: number | null;
  /** Where its image starts in the strike. */
  column: number;
  width: number;
  /** From the pen to the left edge of the image. */
  bearing: number;
  advance: number;
}

/** A bitmap font: one wide image with all the glyphs side by side. */
export interface Strike {
  height: number;
  ascent: number;
  descent: number;
  leading: number;
  rowBytes: number;
  image: Uint8Array;
  glyphs: Glyph[];
}

const OFFSET_TABLE_FIELD = 16;
const NO_GLYPH = 0xffff;

/** Reads an `NFNT` or `FONT`. Null if it has no glyphs, as when it only names a family or gives widths. */
export function readStrike(data: Uint8Array): Strike | null {
  if (data.length === 0) return null;
  const reader = new ByteReader(data, "bitmap font");
  const depth = 2 ** ((reader.u16() >> 2) & 3);
  const [firstCode, lastCode] = [reader.u16(), reader.u16()];
  const leftmostBearing = reader.skip(2).i16(); // after the greatest advance
  const offsetHighWord = Math.max(0, reader.i16()); // In small fonts this is the negated descent instead.
  const height = reader.skip(2).u16(); // after the width of the font rectangle
  const offsetsAt = OFFSET_TABLE_FIELD + 2 * (offsetHighWord * 0x10000 + reader.u16());
  const [ascent, descent, leading] = [reader.i16(), reader.i16(), reader.i16()];
  const rowBytes = 2 * reader.u16();
  if (rowBytes === 0 || height === 0) return null;
  if (depth !== 1) throw unsupported(`it is a colour font, with ${depth} bits to a pixel`);
  if (firstCode > lastCode || lastCode > 255)
    throw damaged(`the font claims the characters ${firstCode} to ${lastCode}`);

  const count = lastCode - firstCode + 2;
  const image = reader.bytes(rowBytes * height);
  const columns = reader.bytes(2 * (count + 1));
  const offsets = reader.seek(offsetsAt).bytes(2 * count);

  const glyphs: Glyph[] = [];
  let columnsUsed = 0;
  for (let index = 0; index < count; index++) {
    if (u16be(offsets, 2 * index) === NO_GLYPH) continue;
    const code = index === count - 1 ? null : firstCode + index;
    const [column, end] = [u16be(columns, 2 * index), u16be(columns, 2 * index + 2)];
    const fits = column <= end && end <= rowBytes * 8;
    // Editors are careless with the end of the last image, and the font is usable without it.
    if (!fits && code === null) continue;
    // Images lie side by side. Were they allowed to overlap, each could be the whole strike.
    columnsUsed += end - column;
    if (!fits || columnsUsed > rowBytes * 8) throw damaged("the font's glyphs overlap or lie outside its image");
    const [bearing, advance] = [leftmostBearing + u8(offsets, 2 * index), u8(offsets, 2 * index + 1)];
    glyphs.push({ code, column, width: end - column, bearing, advance });
  }
  return glyphs.length === 0 ? null : { height, ascent, descent, leading, rowBytes, image, glyphs };
}

/** One row of a glyph, padded on the right to whole bytes. */
export function glyphRow({ image, rowBytes }: Strike, { column, width }: Glyph, y: number): Uint8Array {
  const row = new Uint8Array(Math.ceil(width / 8));
  for (let index = 0; index < row.length; index++) {
    const byte = u16be(image, y * rowBytes + (column >> 3) + index) >> (8 - (column & 7));
    row[index] = byte & (0xff00 >> Math.min(8, width - 8 * index));
  }
  return row;
}
