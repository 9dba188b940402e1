// Mends the header tables (`head`, `maxp`, `hhea`, `vhea`) and the glyph metrics (`hmtx`, `vmtx`).
import { i16be } from "../../../base/bytes.js";
import { damaged, unsupported } from "../../problems.js";
import { type FontTables, HEAD, HHEA, MAXP } from "./font-tables.js";

const MAGIC = [0x5f0f, 0x3cf5] as const;
const UNITS_PER_EM = { least: 16, most: 16384 } as const;

export function mendHeaders(font: FontTables): void {
  // The last field of `head` is always zero, so a font can do without it.
  const leastSizes = { head: HEAD.glyphFormat, hhea: HHEA.size, maxp: MAXP.shortSize, hmtx: 2 };
  for (const [tag, size] of Object.entries(leastSizes)) {
    if (font.table(tag).length < size) throw damaged(`the font's "${tag}" table is missing or cut short`);
  }
  mendHead(font);
  mendMaxp(font);
  if (font.word("hhea", HHEA.metricCount) === 0) throw damaged("the font has no widths");
  font.setWord("hhea", HHEA.version, 1);
  mendMetrics(font, "hhea", "hmtx");

  if (font.table("vhea").length >= HHEA.size && (font.word("vhea", HHEA.metricCount) > 0 || !font.tables.has("vmtx"))) {
    font.setWord("vhea", HHEA.version, 1);
    if (font.word("vhea", HHEA.version + 2) !== 0) font.setWord("vhea", HHEA.version + 2, 0x1000); // 1.1
    mendMetrics(font, "vhea", "vmtx");
  } else {
    font.drop("vhea");
    font.drop("vmtx");
  }
}

function mendHead(font: FontTables): void {
  const unitsPerEm = font.word("head", HEAD.unitsPerEm);
  if (unitsPerEm < UNITS_PER_EM.least || unitsPerEm > UNITS_PER_EM.most)
    throw unsupported(`the font has ${unitsPerEm} units to the em, which OpenType does not allow`);
  font.extend("head", HEAD.size);
  font.setWord("head", HEAD.version, 1);
  font.setWord("head", HEAD.magic, MAGIC[0]);
  font.setWord("head", HEAD.magic + 2, MAGIC[1]);
  font.setWord("head", HEAD.hasLongOffsets, Math.min(1, font.word("head", HEAD.hasLongOffsets)));
  font.setWord("head", HEAD.glyphFormat, 0);
  for (const at of [HEAD.box, HEAD.box + 2]) {
    const ends = [i16be(font.table("head"), at), i16be(font.table("head"), at + 4)];
    font.setWord("head", at, Math.min(...ends));
    font.setWord("head", at + 4, Math.max(...ends));
  }
}

function mendMaxp(font: FontTables): void {
  if (font.glyphCount === 0) throw damaged("the font has no glyphs");
  if (font.word("maxp", MAXP.version) === 0) return; // The short form has only the count.
  font.extend("maxp", MAXP.size);
  font.setWord("maxp", MAXP.version, 1);
  // There are only two zones, and the sanitizer itself corrects a 3.
  if (font.word("maxp", MAXP.zones) > 3) font.setWord("maxp", MAXP.zones, 2);
}

/** The first glyphs have an advance and a bearing, and the rest only a bearing. Renderers take missing ones as zero. */
function mendMetrics(font: FontTables, header: string, metrics: string): void {
  const count = Math.min(font.glyphCount, font.word(header, HHEA.metricCount));
  font.setWord(header, HHEA.format, 0);
  font.setWord(header, HHEA.metricCount, count);
  if (font.tables.has(metrics)) font.extend(metrics, 2 * (count + font.glyphCount));
}
