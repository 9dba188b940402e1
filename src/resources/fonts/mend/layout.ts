// Reads a font's tables, and checks that none overlaps another or runs past the end.
import { printable } from "../../../base/words.js";
import { damaged } from "../../problems.js";
import { DIRECTORY, readDirectory, readTables, TABLE_ALIGNMENT } from "../opentype/directory.js";
import { FontTables } from "./font-tables.js";

/** These tables are kept even when cut short, because a later step mends them. */
const USEFUL_WHEN_CUT = ["hmtx", "name", "post", "OS/2"];
const MOST_TABLES = 4095;

export function readFont(data: Uint8Array): FontTables {
  const entries = readDirectory(data);
  const font = new FontTables(readTables(data));
  const size = [...font.tables.values()].reduce((sum, { length }) => sum + length, 0);
  if (entries.length > MOST_TABLES || size > 2 * data.length) throw damaged("the font's tables overlap");

  const directoryEnd = DIRECTORY.entries + DIRECTORY.entrySize * entries.length;
  font.isRefused =
    anyOverlap(entries) ||
    entries.some(
      ({ start, end }) => start % TABLE_ALIGNMENT || start < directoryEnd || end === start || end > data.length,
    );
  for (const { tag, end } of entries) {
    // Some writers count padding in a table's length, and then leave it off the last table.
    if (end < data.length + TABLE_ALIGNMENT || USEFUL_WHEN_CUT.includes(tag)) continue;
    if (font.tables.delete(tag)) font.losses.push(`the cut "${printable(tag)}" table left out`);
  }
  return font;
}

export function anyOverlap(spans: readonly { start: number; end: number }[]): boolean {
  const sorted = spans.filter(({ start, end }) => start < end).sort((a, b) => a.start - b.start);
  return sorted.some(({ start }, index) => start < (sorted[index - 1]?.end ?? 0));
}
