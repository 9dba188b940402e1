// An outline font whose glyphs are the squares of a bitmap font's pixels.

import { unsupported } from "../../problems.js";
import type { ForkOptions } from "../../types.js";
import { FARTHEST_POINT } from "../opentype/charstring.js";
import type { CharacterMap } from "../opentype/cmap.js";
import { type OutlineGlyph, writeOpenType } from "../opentype/font.js";
import { postScriptNameFrom } from "../opentype/names.js";
import { readStyle } from "../opentype/style.js";
import { type PixelGlyph, tracePixels } from "./trace.js";

/** One size of a bitmap font. Lengths are in pixels, and `descent` is positive below the baseline. */
export interface PixelFont {
  family: string;
  style: string;
  size: number;
  ascent: number;
  descent: number;
  leading: number;
  missingGlyph: PixelGlyph | null;
  glyphs: readonly { glyph: PixelGlyph; characters: readonly number[] }[];
  copyright: string | null;
  embedding: number;
}

/** Above any real font. It bounds the points of one glyph, which are all in memory at once. */
const MOST_PIXELS_IN_A_GLYPH = 512 * 512;
const LARGEST_EM = 2048;
const SMALLEST_EM = 16;

/** The size joins the family's name, so that all the sizes can be installed together, and beside an outline font. */
export async function writePixelFont(font: PixelFont, options: ForkOptions): Promise<Uint8Array> {
  const { size, copyright, embedding } = font;
  const unit = unitOf(font);
  const [family, style] = [`${font.family} ${size}`, readStyle(font.style)];
  const characters: CharacterMap = new Map(
    font.glyphs.flatMap((entry, index) => entry.characters.map((character) => [character, index + 1] as const)),
  );
  const { bytes } = await writeOpenType(
    {
      names: {
        family,
        style,
        fullName: style.name === "Regular" ? family : `${family} ${style.name}`,
        postScriptName: postScriptNameFrom(`${postScriptNameFrom(font.family).slice(-40)}${size}-${style.name}`),
        version: null,
        copyright,
      },
      glyphs: outlinesOf(font, unit),
      characters,
      metrics: () => ({
        unitsPerEm: size * unit,
        ascent: font.ascent * unit,
        descent: -font.descent * unit,
        lineGap: Math.max(0, font.leading) * unit,
        italicAngle: 0,
        underline: { position: -unit, thickness: unit },
        embedding,
      }),
    },
    options,
  );
  return bytes;
}

/** The size of a pixel in the font's units. A power of two scales without rounding, so edges fall exactly on pixels. */
function unitOf({ size, ascent, descent, leading, missingGlyph, glyphs }: PixelFont): number {
  let reach = Math.max(...[size, ascent, descent, leading].map(Math.abs));
  for (const glyph of [missingGlyph, ...glyphs.map((entry) => entry.glyph)]) {
    if (!glyph) continue;
    const { width, height, left, top, advance } = glyph;
    if (width * height > MOST_PIXELS_IN_A_GLYPH) throw unsupported(`a glyph is ${width} by ${height} pixels`);
    reach = Math.max(reach, Math.abs(left) + width, Math.abs(top) + height, advance);
  }
  const unit = 2 ** Math.floor(Math.log2(Math.min(LARGEST_EM / size, FARTHEST_POINT / reach)));
  if (!(unit >= 1 && size * unit >= SMALLEST_EM))
    throw unsupported(`the glyphs are out of scale with the size ${size}`);
  return unit;
}

function* outlinesOf({ missingGlyph, glyphs, size }: PixelFont, unit: number): Generator<OutlineGlyph> {
  const outline = (name: string, glyph: PixelGlyph): OutlineGlyph => ({
    name,
    advance: glyph.advance * unit,
    steps: tracePixels(glyph, unit),
  });
  yield missingGlyph ? outline(".notdef", missingGlyph) : { name: ".notdef", advance: (size >> 1) * unit, steps: [] };
  for (const [index, { glyph, characters }] of glyphs.entries()) {
    const digits = characters[0]?.toString(16).toUpperCase().padStart(4, "0");
    yield outline(digits ? `${digits.length > 4 ? "u" : "uni"}${digits}` : `glyph${index + 1}`, glyph);
  }
}
