// Mends the tables that say nothing of a glyph's shape.
import { concat, i16be, u8, u16be, u32be } from "../../../base/bytes.js";
import { STANDARD_NAME_COUNT } from "../opentype/cmap.js";
import { searchFields, words } from "../opentype/directory.js";
import { type FontTables, HEAD } from "./font-tables.js";

export const POST = { version: 0, italicAngle: 4, glyphCount: 32, headerSize: 32 } as const;
const POST_VERSION = { standardNames: 0x10000, ownNames: 0x20000, noNames: 0x30000 } as const;
/** Apple's first `OS/2` ends before the line metrics. */
export const OS2 = { version: 0, weight: 4, embedding: 8, selection: 62, appleSize: 68, size: 78 } as const;
/** For each version, the lengths that end inside its last field. With less, the sanitizer takes an earlier version. */
const OS2_CUT_LENGTHS = [[], [84, 85], [84, 85], [84, 85], [84, 85], [84, 85, 96, 97, 98, 99]];
const KERN_PAIR_SIZE = 6;
/** The flags of `head` without which the sanitizer does not read `hdmx`. */
const HINTS_CHANGE_WIDTHS = 0x14;

export function mendExtras(font: FontTables): void {
  // A lone last byte is no value, and renderers ignore it.
  const values = font.table("cvt ");
  if (values.length === 1) font.drop("cvt ");
  else if (values.length % 2 !== 0) font.replace("cvt ", values.subarray(0, -1));

  mendPost(font);
  mendOs2(font);
  mendKern(font);
  // These only save a renderer work that it can do itself.
  for (const [tag, isAccepted] of Object.entries(CACHES)) {
    if (font.tables.has(tag) && !isAccepted(font.table(tag), font)) font.drop(tag);
  }
}

/** Glyph names are kept if they can all be read, and otherwise left out. */
function mendPost(font: FontTables): void {
  const table = font.table("post");
  const version = u32be(table, POST.version);
  if (table.length < POST.headerSize) font.drop("post");
  if (!font.tables.has("post") || version === POST_VERSION.standardNames || version === POST_VERSION.noNames) return;
  const end = version === POST_VERSION.ownNames ? endOfGlyphNames(table, font.glyphCount) : null;
  if (end === null) font.replace("post", concat([words([3, 0]), table.subarray(POST.italicAngle, POST.headerSize)]));
  else if (end < table.length) font.replace("post", table.subarray(0, end));
}

/** The offset after the last complete name. Null if any glyph's name is missing. */
function endOfGlyphNames(table: Uint8Array, glyphCount: number): number | null {
  const count = u16be(table, POST.glyphCount);
  let at = POST.glyphCount + 2 + 2 * count;
  if (at > table.length) return null;
  if (count === 0 && glyphCount <= STANDARD_NAME_COUNT) return table.length;
  if (count !== glyphCount) return null;
  let nameCount = STANDARD_NAME_COUNT;
  for (; at < table.length; nameCount++) {
    const end = at + 1 + u8(table, at);
    if (end > table.length || table.subarray(at + 1, end).includes(0)) break;
    at = end;
  }
  for (let glyph = 0; glyph < count; glyph++) {
    if (u16be(table, POST.glyphCount + 2 + 2 * glyph) >= nameCount) return null;
  }
  return at;
}

/** An `OS/2` that is cut or of an unknown version becomes version 0. If too short even for that, it is completed later. */
function mendOs2(font: FontTables): void {
  const table = font.table("OS/2");
  const cutLengths: readonly number[] | undefined = OS2_CUT_LENGTHS[u16be(table, OS2.version)];
  if (table.length >= OS2.size && (!cutLengths || cutLengths.includes(table.length)))
    font.replace("OS/2", concat([words([0]), table.subarray(2, OS2.size)]));
}

/** Editors get the length and the search fields of a list of pairs wrong. Apple's form, version 1, passes unread. */
function mendKern(font: FontTables): void {
  const table = font.table("kern");
  if (table.length < 4) font.drop("kern");
  if (!font.tables.has("kern") || u16be(table, 0) !== 0) return;
  const subtables: Uint8Array[] = [];
  let isAccepted = true;
  for (let at = 4, left = u16be(table, 2); left > 0 && (isAccepted || at < table.length); left--) {
    const [version, length, coverage, claimed] = [0, 2, 4, 6].map((field) => u16be(table, at + field));
    const isPairList = version === 0 && coverage !== undefined && (coverage & 0xfff1) === 1;
    if (at + 4 > table.length || (version === 0 && at + Math.max(6, length ?? 0) > table.length)) isAccepted = false;
    if (!isPairList || !claimed) break;
    const pairs = table.subarray(at + 14, at + 14 + KERN_PAIR_SIZE * claimed);
    const count = Math.floor(pairs.length / KERN_PAIR_SIZE);
    const search = searchFields(count, KERN_PAIR_SIZE);
    if (KERN_PAIR_SIZE * claimed > 0x10000) break; // The sanitizer drops a table with so long a list.
    isAccepted &&= count === claimed && u16be(table, at + 10) === search[1];
    const header = words([0, 14 + KERN_PAIR_SIZE * count, coverage, count, ...search]);
    if (count > 0) subtables.push(concat([header, pairs.subarray(0, KERN_PAIR_SIZE * count)]));
    at += 14 + KERN_PAIR_SIZE * claimed;
  }
  if (isAccepted) return;
  if (subtables.length === 0) font.drop("kern");
  else font.replace("kern", concat([words([0, subtables.length]), concat(subtables)]));
}

/** The sanitizer drops a table of an unknown version, and refuses the font only if one that it knows is cut short. */
const CACHES: Readonly<Record<string, (table: Uint8Array, font: FontTables) => boolean>> = {
  gasp: (table) => table.length >= 4 + (u16be(table, 0) > 1 ? 0 : 4 * u16be(table, 2)),
  LTSH: (table, { glyphCount }) =>
    table.length >= 4 + (u16be(table, 0) === 0 && u16be(table, 2) === glyphCount ? glyphCount : 0),
  hdmx: (table, font) => {
    if ((font.word("head", HEAD.flags) & HINTS_CHANGE_WIDTHS) === 0) return true;
    const [count, recordSize] = [i16be(table, 2), u32be(table, 4) | 0];
    const padding = recordSize - font.glyphCount - 2;
    if (u16be(table, 0) !== 0 || count <= 0 || padding < 0) return table.length >= 8;
    return padding <= 3 && table.length >= 8 + count * recordSize;
  },
  VDMX: (table) => {
    if (u16be(table, 0) > 1) return table.length >= 6;
    const ratios = u16be(table, 4);
    const offsetsAt = 6 + 4 * ratios;
    let end = offsetsAt + 2 * ratios;
    for (let at = offsetsAt; at < end; at += 2) if (offsetsAt + u16be(table, at) >= table.length) return false;
    for (let group = u16be(table, 2); group > 0 && end <= table.length; group--) end += 4 + 6 * u16be(table, end);
    return end <= table.length;
  },
};
