// A line of text in a bitmap font, for a preview: no browser draws BDF. It reads the BDF that bdf.ts writes.

import { decodeUtf8 } from "../../base/text.js";
import { atOnce } from "../../base/work.js";
import { encodePng } from "../images/png.js";
import { BLACK, OPAQUE, Raster } from "../images/raster.js";

const SENTENCE = "The quick brown fox jumps over the lazy dog";
const GLYPH = /^ENCODING (\d+)\n.*\nDWIDTH (\d+) 0\nBBX (\d+) \d+ (-?\d+) .*\nBITMAP\n([0-9A-F\n]*)ENDCHAR/gm;
const LARGEST = { width: 2000, height: 300 } as const;
const MARGIN = 2;

/** A PNG, black on nothing. A font that lacks the sentence's letters shows its first glyphs. */
export function bdfSpecimen(bdf: Uint8Array): Uint8Array {
  const glyphs = new Map(
    Array.from(decodeUtf8(bdf).matchAll(GLYPH), ([, code, advance, width, bearing, rows = ""]) => [
      String.fromCodePoint(Number(code)),
      {
        advance: Number(advance),
        width: Number(width),
        bearing: Number(bearing),
        rows: rows.split("\n", LARGEST.height),
      },
    ]),
  );
  const hasLetters = [...SENTENCE].every((letter) => glyphs.has(letter));
  const line = (hasLetters ? [...SENTENCE] : [...glyphs.keys()].slice(0, SENTENCE.length)).flatMap(
    (letter) => glyphs.get(letter) ?? [],
  );
  const length = line.reduce((sum, { advance }) => sum + advance, 2 * MARGIN);
  const raster = new Raster(Math.min(LARGEST.width, length), Math.max(1, ...line.map(({ rows }) => rows.length)));
  let pen = MARGIN;
  for (const { advance, width, bearing, rows } of line) {
    const left = pen + bearing;
    for (const [y, row] of rows.entries()) {
      for (let x = Math.max(0, -left); x < width && left + x < raster.width; x++) {
        if (Number.parseInt(row.charAt(x >> 2), 16) & (8 >> (x & 3))) raster.set(left + x, y, BLACK, OPAQUE);
      }
    }
    pen += advance;
  }
  return atOnce(encodePng(raster));
}
