// Finds the `FOND` that describes a Type 1 font. It is usually in another file, the font's suitcase.
import { attempt, ZipforkError } from "../../../base/errors.js";
import type { InputIndex } from "../../input-index.js";
import { type FamilyMetrics, printerFontsOf, readFamilyMetrics } from "../fond.js";

/** What a family says of one of its printer fonts. */
export interface FamilyStyle extends Pick<FamilyMetrics, "usesMacEncoding" | "glyphNames"> {
  /** For each pair, two character codes and a distance in ems. Packed, since a collection has millions of pairs. */
  kerning: Float32Array;
}

/** By the font's PostScript name, then by each file and folder that holds such a family; "" is the whole input. */
type Families = Map<string, Map<string, FamilyStyle>>;

/** Beyond this many folders up, all families count as equally far. */
const NEAR_LEVELS = 8;

const familiesByInput = new WeakMap<InputIndex, Families>();

/** The family nearest to the font's own file. Call it only when every fork of the input has been seen. */
export function findFamily(input: InputIndex, fontName: string, path: string): FamilyStyle | null {
  const families = familiesByInput.get(input) ?? indexFamilies(input);
  familiesByInput.set(input, families);
  return placesOf(path).flatMap((place) => families.get(fontName)?.get(place) ?? [])[0] ?? null;
}

function indexFamilies(input: InputIndex): Families {
  const families: Families = new Map();
  for (const { resource, path } of input.ofType("FOND")) {
    const metrics = attempt(() => readFamilyMetrics(resource.data));
    if (!metrics || metrics instanceof ZipforkError) continue; // A damaged family is reported with its own file.
    const { usesMacEncoding, glyphNames } = metrics;
    const places = placesOf(path);
    for (const [fontName, style] of printerFontsOf(metrics, [0])) {
      const pairs = metrics.kerning.get(style) ?? [];
      const kerning = Float32Array.from(pairs.flatMap(({ left, right, distance }) => [left, right, distance]));
      const byPlace = families.get(fontName) ?? new Map<string, FamilyStyle>();
      families.set(fontName, byPlace);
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
