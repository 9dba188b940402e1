// Finds the `FOND` that describes a Type 1 font. It is usually in another file, the font's suitcase.
import { attempt, ZipforkError } from "../../../base/errors.js";
import type { InputIndex } from "../../input-index.js";
import { type FamilyMetrics, LINKED_STYLES, printerFontsOf, readFamilyMetrics, STYLE } from "../fond.js";

/** What a family says of one of its printer fonts. */
export interface FamilyStyle extends Pick<FamilyMetrics, "usesMacEncoding" | "glyphNames"> {
  /** For each pair, two character codes and a distance in ems. Packed, since a collection has millions of pairs. */
  kerning: Float32Array;
}

/** An entry of the Mac's font menu. */
export interface MenuEntry {
  name: string;
  /** The style of each printer font that it uses, by the font's PostScript name. */
  fonts: Map<string, number>;
}

interface Families {
  /** By the font's PostScript name, then by each file and folder that holds such a family; "" is the whole input. */
  styles: Map<string, Map<string, FamilyStyle>>;
  menu: MenuEntry[];
}

/** Beyond this many folders up, all families count as equally far. */
const NEAR_LEVELS = 8;

const familiesByInput = new WeakMap<InputIndex, Families>();

/** The family nearest to the font's own file. Call it only when every fork of the input has been seen. */
export function findFamily(input: InputIndex, fontName: string, path: string): FamilyStyle | null {
  const byPlace = familiesOf(input).styles.get(fontName);
  return placesOf(path).flatMap((place) => byPlace?.get(place) ?? [])[0] ?? null;
}

/** The input's families that have a name and printer fonts. Call it only when every fork has been seen. */
export function fontMenuOf(input: InputIndex): readonly MenuEntry[] {
  return familiesOf(input).menu;
}

function familiesOf(input: InputIndex): Families {
  const families = familiesByInput.get(input) ?? indexFamilies(input);
  familiesByInput.set(input, families);
  return families;
}

function indexFamilies(input: InputIndex): Families {
  const families: Families = { styles: new Map(), menu: [] };
  for (const { resource, path } of input.ofType("FOND")) {
    const metrics = attempt(() => readFamilyMetrics(resource.data));
    if (!metrics || metrics instanceof ZipforkError) continue; // A damaged family is reported with its own file.
    const { usesMacEncoding, glyphNames } = metrics;
    const places = placesOf(path);
    const fonts = printerFontsOf(metrics, [0, STYLE.bold, STYLE.italic, LINKED_STYLES]);
    const name = resource.name?.replace(/\p{Cc}/gu, " ").trim();
    if (name) families.menu.push({ name, fonts });
    for (const [fontName, style] of fonts) {
      const pairs = metrics.kerning.get(style) ?? [];
      const kerning = Float32Array.from(pairs.flatMap(({ left, right, distance }) => [left, right, distance]));
      const byPlace = families.styles.get(fontName) ?? new Map<string, FamilyStyle>();
      families.styles.set(fontName, byPlace);
      // A bold is often in two families, of which only one has its kerning.
      for (const place of places) {
        if (!byPlace.get(place)?.kerning.length) byPlace.set(place, { usesMacEncoding, glyphNames, kerning });
      }
    }
  }
  return families;
}

/** The path, and then the folders above it. */
function placesOf(path: string): string[] {
  const parts = path.split("/");
  return [...parts.slice(0, NEAR_LEVELS).map((_, up) => parts.slice(0, parts.length - up).join("/")), ""];
}
