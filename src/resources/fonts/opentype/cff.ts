// Writes the `CFF ` table (Adobe Technical Note 5176). opentype.js writes one too, but drops hints and rounds points.
import { ByteWriter, concat } from "../../../base/bytes.js";
import { encodeMacRoman } from "../../../base/text.js";
import { differences, writeInteger } from "./charstring.js";
import { words } from "./directory.js";
import type { FontNames } from "./names.js";
import type { Box } from "./tables.js";

/** The font-wide hints, under the names that Type 1 and CFF share. */
export type FontHints = ReadonlyMap<string, readonly number[]>;

export interface CffFont {
  names: FontNames;
  unitsPerEm: number;
  box: Box;
  italicAngle: number;
  hints: FontHints;
  /** For a font whose outlines are stroked and not filled. */
  strokeWidth: number | null;
  glyphs: readonly { name: string; charstring: Uint8Array }[];
}

/** An operator with its operands. A two-byte operator starts with 12. */
type Entry = readonly [operator: number, operands: readonly number[]];

const TOP = {
  notice: 1,
  fullName: 2,
  familyName: 3,
  box: 5,
  charset: 15,
  charstrings: 17,
  private: 18,
  italicAngle: 0xc02,
  paintType: 0xc05,
  matrix: 0xc07,
  strokeWidth: 0xc08,
} as const;
const OFFSET_OPERATORS: readonly number[] = [TOP.charset, TOP.charstrings, TOP.private];
const NOMINAL_WIDTH = 21;
const STROKED = 2;

/** `most` is how many numbers the entry may have, and `unit` the size of the groups that they come in. */
export const HINT_ENTRIES = [
  { name: "BlueValues", operator: 6, most: 14, unit: 2 },
  { name: "OtherBlues", operator: 7, most: 10, unit: 2 },
  { name: "FamilyBlues", operator: 8, most: 14, unit: 2 },
  { name: "FamilyOtherBlues", operator: 9, most: 10, unit: 2 },
  { name: "StdHW", operator: 10, most: 1, unit: 1 },
  { name: "StdVW", operator: 11, most: 1, unit: 1 },
  { name: "BlueScale", operator: 0xc09, most: 1, unit: 1 },
  { name: "BlueShift", operator: 0xc0a, most: 1, unit: 1 },
  { name: "BlueFuzz", operator: 0xc0b, most: 1, unit: 1 },
  { name: "StemSnapH", operator: 0xc0c, most: 12, unit: 1 },
  { name: "StemSnapV", operator: 0xc0d, most: 12, unit: 1 },
  { name: "ForceBold", operator: 0xc0e, most: 1, unit: 1 },
  { name: "LanguageGroup", operator: 0xc11, most: 1, unit: 1 },
  { name: "ExpansionFactor", operator: 0xc12, most: 1, unit: 1 },
] as const;

/** Version 1.0, the size of this header, and the size of an offset. */
const HEADER = [1, 0, 4, 4];
/** Lower numbers stand for strings that every reader knows. */
const FIRST_OWN_STRING = 391;
/** Each glyph's name is a string, and strings are numbered up to 64,999. */
export const MOST_GLYPHS = 64_000;

export function writeCff(font: CffFont): Uint8Array {
  const { names, glyphs, box, strokeWidth } = font;
  const texts = [names.copyright ?? "", names.fullName, names.family];
  const glyphNames = glyphs.slice(1).map(({ name }) => name); // The first is always .notdef.
  const charset = concat([Uint8Array.of(0), words(glyphNames.map((_, at) => FIRST_OWN_STRING + texts.length + at))]);
  const charstrings = writeIndex(glyphs.map(({ charstring }) => charstring));
  const hints = writeDictionary([...hintEntries(font.hints), [NOMINAL_WIDTH, [0]]]);
  const scale = 1 / font.unitsPerEm;
  const strings = writeIndex([...texts, ...glyphNames].map((text) => encodeMacRoman(text, "?")));

  const writeFront = (charsetAt: number): Uint8Array => {
    const top = writeDictionary([
      [TOP.notice, names.copyright ? [FIRST_OWN_STRING] : []],
      [TOP.fullName, [FIRST_OWN_STRING + 1]],
      [TOP.familyName, [FIRST_OWN_STRING + 2]],
      [TOP.italicAngle, [font.italicAngle]],
      [TOP.paintType, strokeWidth === null ? [] : [STROKED]],
      [TOP.strokeWidth, strokeWidth === null ? [] : [strokeWidth]],
      [TOP.matrix, font.unitsPerEm === 1000 ? [] : [scale, 0, 0, scale, 0, 0]],
      [TOP.box, [box.xMin, box.yMin, box.xMax, box.yMax]],
      [TOP.charset, [charsetAt]],
      [TOP.charstrings, [charsetAt + charset.length]],
      [TOP.private, [hints.length, charsetAt + charset.length + charstrings.length]],
    ]);
    const fontName = writeIndex([encodeMacRoman(names.postScriptName, "-")]);
    const noSubroutines = words([0]);
    return concat([Uint8Array.from(HEADER), fontName, writeIndex([top]), strings, noSubroutines]);
  };
  // Offsets are written at a fixed width, so a first writing gives the length of the second.
  return concat([writeFront(writeFront(0).length), charset, charstrings, hints]);
}

function hintEntries(hints: FontHints): Entry[] {
  return HINT_ENTRIES.map(({ name, operator, most, unit }) => {
    const values = hints.get(name)?.slice(0, most) ?? [];
    return [operator, differences(values.slice(0, values.length - (values.length % unit)))];
  });
}

/** An entry without operands is left out. */
function writeDictionary(entries: readonly Entry[]): Uint8Array {
  const out = new ByteWriter();
  for (const [operator, operands] of entries) {
    if (operands.length === 0) continue;
    for (const operand of operands) {
      if (OFFSET_OPERATORS.includes(operator)) out.u8(29).u32(operand);
      else if (Number.isInteger(operand) && Math.abs(operand) < 0x8000) writeInteger(out, operand);
      else writeReal(out, operand);
    }
    if (operator > 0xff) out.u16(operator);
    else out.u8(operator);
  }
  return out.finish();
}

/** Decimal digits, two to a byte, with A for the point, E for a minus and F for the end. */
function writeReal(out: ByteWriter, value: number): void {
  const digits = `${value.toFixed(12).replace(/0+$/, "").replace(".", "a").replace("-", "e")}ff`;
  out.u8(30);
  for (const pair of digits.match(/../g) ?? []) out.u8(Number.parseInt(pair, 16));
}

function writeIndex(items: readonly Uint8Array[]): Uint8Array {
  const out = new ByteWriter().u16(items.length).u8(4).u32(1);
  let offset = 1;
  for (const { length } of items) {
    offset += length;
    out.u32(offset);
  }
  return out.bytes(concat(items)).finish();
}
