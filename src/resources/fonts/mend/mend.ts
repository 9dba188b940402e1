// Mends a font that the OpenType Sanitizer, which browsers run on every font, would refuse.
import { concat, i16be, NO_BYTES, u16be, u32be } from "../../../base/bytes.js";
import type { Decode } from "../../../base/text.js";
import { unsupported } from "../../problems.js";
import type { Face } from "../fond.js";
import {
  type CharacterMap,
  lengthOf,
  readCharacters,
  readSubtables,
  WINDOWS_ENCODING,
  writeCmap,
} from "../opentype/cmap.js";
import { type Tables, words, writeTables } from "../opentype/directory.js";
import { NAME_ID, PLATFORM } from "../opentype/names.js";
import { BOLD_WEIGHT, REGULAR_WEIGHT, type Style } from "../opentype/style.js";
import { type Box, loadTableMaker, MAC_STYLE, NO_BOX } from "../opentype/tables.js";
import { isCmapAccepted, isSubtableAccepted } from "./cmap.js";
import { mendExtras, OS2, POST } from "./extras.js";
import { type FontTables, HEAD, HHEA } from "./font-tables.js";
import { mendGlyphs } from "./glyphs.js";
import { mendHeaders } from "./headers.js";
import { readFont } from "./layout.js";
import { isNameAccepted, namesOfSfnt, readTexts, windowsIdsOf, withWindowsNames } from "./names.js";

export interface MendedFont {
  bytes: Uint8Array;
  /** False if the original passes the sanitizer, and lacks only what Windows needs. */
  wasRefused: boolean;
  /** What the mended font lacks of the original. */
  losses: readonly string[];
}

const MAC_SUBTABLE_FORMATS = [0, 2, 4, 6];
const MOST_MAC_SUBTABLES = 32;

/** Null for a font that needs no mending, and has the names and the map that Windows needs. */
export async function mendFont(data: Uint8Array, face: Face, decode: Decode): Promise<MendedFont | null> {
  const font = readFont(data);
  if (!["glyf", "CFF ", "CFF2"].some((tag) => font.tables.has(tag))) throw unsupported("the font has no outlines");
  mendHeaders(font);
  const boxes = font.tables.has("glyf") ? mendGlyphs(font) : [];
  mendExtras(font);

  const cmap = font.table("cmap");
  const hasCmap = isCmapAccepted(cmap, font.glyphCount);
  const hasMetrics = font.table("OS/2").length >= OS2.size && font.tables.has("post");
  const wasRefused = font.isRefused || !hasCmap || !hasMetrics || !isNameAccepted(font.table("name"));
  const hasWindowsCmap = hasCmap && readSubtables(cmap).some(({ platform }) => platform === PLATFORM.windows);
  if (!wasRefused && hasWindowsCmap && windowsIdsOf(font.table("name")).has(NAME_ID.family)) return null;

  const texts = readTexts(font.table("name"), decode);
  const names = namesOfSfnt(texts, face);
  font.replace("name", withWindowsNames(font.table("name"), texts, names));
  if (!hasWindowsCmap || !hasMetrics) {
    const { characters, isSymbol } = readCharacters(cmap, font.glyphCount, decode);
    const made = await measuredTables(font, names.style, boxes, characters);
    if (!hasWindowsCmap) font.replace("cmap", joinedCmap(font, made.get("cmap") ?? NO_BYTES, isSymbol));
    if (!font.tables.has("post")) font.replace("post", made.get("post") ?? NO_BYTES);
    font.replace("OS/2", completedOs2(font.table("OS/2"), made.get("OS/2") ?? NO_BYTES));
  }
  // A signature no longer matches the font, and Windows refuses a font whose signature is wrong.
  font.drop("DSIG");
  return { bytes: writeTables(font.tables), wasRefused, losses: font.losses };
}

/** The tables that a new font with the same measurements would get. */
async function measuredTables(
  font: FontTables,
  named: Style,
  boxes: readonly Box[],
  characters: CharacterMap,
): Promise<Tables> {
  const [hhea, unitsPerEm] = [font.table("hhea"), font.word("head", HEAD.unitsPerEm)];
  const macStyle = font.word("head", HEAD.macStyle);
  const isBold = named.isBold || (macStyle & MAC_STYLE.bold) !== 0;
  const isItalic = named.isItalic || (macStyle & MAC_STYLE.italic) !== 0;
  const weight = isBold && named.weight === REGULAR_WEIGHT ? BOLD_WEIGHT : named.weight;
  const lastMetric = font.word("hhea", HHEA.metricCount) - 1;
  const glyphs = Array.from({ length: font.glyphCount }, (_, glyph) => ({
    advance: u16be(font.table("hmtx"), 4 * Math.min(glyph, lastMetric)),
    box: boxes[glyph] ?? NO_BOX,
  }));
  const metrics = {
    unitsPerEm,
    ascent: i16be(hhea, HHEA.ascent),
    descent: -Math.abs(i16be(hhea, HHEA.descent)),
    lineGap: Math.max(0, i16be(hhea, HHEA.lineGap)),
    italicAngle: (u32be(font.table("post"), POST.italicAngle) | 0) / 0x10000,
    underline: { position: -Math.round(unitsPerEm / 10), thickness: Math.round(unitsPerEm / 20) },
    embedding: font.word("OS/2", OS2.embedding),
  };
  return (await loadTableMaker()).tablesOf(metrics, { ...named, weight, isBold, isItalic }, glyphs, characters);
}

/** The new Unicode map, beside the font's own Mac maps. */
function joinedCmap(font: FontTables, made: Uint8Array, isSymbol: boolean): Uint8Array {
  const own = readSubtables(font.table("cmap")).filter(
    (subtable) =>
      subtable.platform === PLATFORM.mac &&
      MAC_SUBTABLE_FORMATS.includes(u16be(subtable.bytes, 0)) &&
      lengthOf(subtable) > 6 &&
      lengthOf(subtable) <= subtable.bytes.length &&
      isSubtableAccepted(subtable, font.glyphCount),
  );
  const added = readSubtables(made).map((subtable) =>
    isSymbol && subtable.encoding === WINDOWS_ENCODING.basic
      ? { ...subtable, encoding: WINDOWS_ENCODING.symbol }
      : subtable,
  );
  return writeCmap([...own.slice(0, MOST_MAC_SUBTABLES), ...added]);
}

function completedOs2(own: Uint8Array, made: Uint8Array): Uint8Array {
  if (own.length >= OS2.size) return own;
  if (own.length < OS2.appleSize) return made;
  return concat([words([0]), own.subarray(2, OS2.appleSize), made.subarray(OS2.appleSize, OS2.size)]);
}
