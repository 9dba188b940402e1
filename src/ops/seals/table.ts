// The one table of seals.
import { filterInSteps } from "../../base/context.js";
import { apkAlignment, usdzAlignment } from "./alignment.js";
import { bags } from "./bag.js";
import { checksumLists } from "./checksums.js";
import { debianPackages } from "./debian.js";
import { epubNavigation } from "./epub-navigation.js";
import { containerImages } from "./images.js";
import type { SealedInput } from "./input.js";
import {
  contentTypes,
  epubContainers,
  epubPackages,
  extensionManifests,
  jarManifests,
  odfManifests,
  relationships,
  scormManifests,
  wheelRecords,
} from "./package-indexes.js";
import type { Marker, Seal, SealRow } from "./seal.js";
import { SIGNATURE_ROWS } from "./signatures.js";
import { unknownSeals } from "./unknown.js";

const SUMS = ["sum", "sums", "md5", "sha1", "sha224", "sha256", "sha384", "sha512", "hashes", "manifest"];
const CHECKSUM_NAMES = [
  ...SUMS,
  ...SUMS.map((name) => `${name}.txt`),
  "sums.asc",
  "sums.txt.asc",
  "SHA256.sig",
  ".sfv",
];

/** Seals are checked in this order. They are renewed in it too, except that each waits for those that it lists. */
const ROWS: readonly SealRow[] = [
  { endings: [".dist-info/RECORD"], find: wheelRecords },
  { endings: [".opf"], find: epubPackages },
  { endings: [".opf"], find: epubNavigation },
  { endings: ["META-INF/container.xml"], find: epubContainers },
  { endings: ["META-INF/manifest.xml"], find: odfManifests },
  { endings: ["[Content_Types].xml"], find: contentTypes },
  { endings: [".rels"], marker: /(?:^|\/)_rels\/[^/]+$/, find: relationships },
  { endings: ["imsmanifest.xml"], find: scormManifests },
  { endings: ["manifest.json"], find: extensionManifests },
  { endings: ["META-INF/MANIFEST.MF"], find: jarManifests },
  { endings: ["bagit.txt"], marker: /(?:^|\/)bagit\.txt$/, find: bags },
  debianPackages,
  { endings: CHECKSUM_NAMES, find: checksumLists },
  { endings: [".usd", ".usda", ".usdc"], find: usdzAlignment },
  { endings: ["AndroidManifest.xml", "resources.arsc", "classes.dex"], marker: /^[^/]+$/, find: apkAlignment },
  ...SIGNATURE_ROWS,
  containerImages,
  { find: unknownSeals },
];

const LIST_NAME = new RegExp(`(?:^bagit.txt|${CHECKSUM_NAMES.join("|")})$`, "i");
const ENDINGS = [...new Set(ROWS.flatMap(({ endings = [] }) => endings))];

function marks({ endings = [], marker }: SealRow, { path }: Marker): boolean {
  const endsIn = (ending: string): boolean => path.slice(-ending.length).toLowerCase() === ending.toLowerCase();
  return endings.some(endsIn) && (marker?.test(path) ?? true);
}

/** Whether a file of this name may be a list of checksums, or a part of a bag. */
export function mayBeList(name: string): boolean {
  return LIST_NAME.test(name);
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
