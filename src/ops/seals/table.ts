// The one table of seals.
import { filterInSteps } from "../../base/steps.js";
import type { SealedInput } from "./input.js";
import type { Marker, Seal, SealRow } from "./seal.js";
import { apkSignature, bundleSignatures, jarSignature } from "./signatures.js";

/** Seals are checked in this order. They are renewed in it too, except that each waits for those that it lists. */
const ROWS: readonly SealRow[] = [
  { find: apkSignature },
  { endings: [".RSA", ".DSA", ".EC", ".SF", "MANIFEST.MF"], marker: /^META-INF\/[^/]+$/i, find: jarSignature },
  { endings: ["CodeResources", ".RSA", ".DSA", ".EC"], find: bundleSignatures },
];

const ENDINGS = [...new Set(ROWS.flatMap(({ endings = [] }) => endings))];

function marks({ endings = [], marker }: SealRow, { path }: Marker): boolean {
  const endsIn = (ending: string): boolean => path.slice(-ending.length).toLowerCase() === ending.toLowerCase();
  return endings.some(endsIn) && (marker?.test(path) ?? true);
}

/** An input with no marker costs one pass over the ends of its names. `isGone` rules out markers. */
export async function sealsOf(input: SealedInput, isGone?: (entry: number) => boolean): Promise<Seal[]> {
  const all = (await input.endingIn(ENDINGS)).filter(({ entry }) => !isGone?.(entry));
  const seals: Seal[][] = [];
  for (const row of ROWS) {
    const markers = await filterInSteps(input.context, all, (marker) => marks(row, marker));
    if (markers.length > 0 || !row.endings) seals.push(await row.find(input, markers));
  }
  return seals.flat();
}
