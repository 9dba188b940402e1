// Whether the files that `recover` made can stand for a file that needs its fork.
import type { LoadedItem } from "../../archive/item.js";
import { guardItem } from "../guard/guard.js";
import { PROGRAM_TYPES, withoutAccessories } from "../guard/resource-tables.js";
import type { ItemOutcome } from "../recovery/records.js";

/** Resources that only describe others: a font's family, a font with no glyphs, and Finder's list of icons. */
const DESCRIBING_TYPES = ["FOND", "FONT", "NFNT", "BNDL", "FREF"];
const OUTLINE_FONT_TYPES = ["sfnt", "POST"];
/** The Finder types of font and sound files. What else their forks hold is the notes of the program that made them. */
const FONT_OR_SOUND_FILES = ["FFIL", "ffil", "tfil", "LWFN", "sfil"];

function isGivenBack(item: LoadedItem, { fork, document, converted, failed, unknown }: ItemOutcome): boolean {
  if (unknown.some(({ type }) => PROGRAM_TYPES.includes(type))) return false;
  if (document) return true;
  // If the file has data too, its resources are only a part of it. A clipping is the exception: its data just repeats
  // its fork.
  if (item.size && !fork.isClipping) return false;
  const content = (resources: ItemOutcome["failed"]): ItemOutcome["failed"] => withoutAccessories(resources, item.path);
  if (content(converted).length === 0 || content(failed).length > 0) return false;
  if (fork.isClipping || FONT_OR_SOUND_FILES.includes(fork.options.fileType ?? "")) return true;
  // A .dfont has no Finder type.
  if (!fork.options.fileType && converted.some(({ type }) => OUTLINE_FONT_TYPES.includes(type))) return true;
  return content(unknown).every(({ type }) => DESCRIBING_TYPES.includes(type));
}

/** Why the file needs its fork, if it does and has not been given back. Otherwise null. */
export async function whyNotGivenBack(item: LoadedItem, outcome: ItemOutcome): Promise<string | null> {
  if (!item.metadata?.resourceFork.length || isGivenBack(item, outcome)) return null;
  const loss = await guardItem(item);
  return loss?.kind === "fork" ? loss.reason : null;
}
