// Reads a package's own list of its files, and compares it with what cleaning leaves.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { placesOf } from "../../base/bytes.js";
import { toNfc } from "../../base/paths.js";
import { plural } from "../../base/words.js";
import type { Replacement } from "../../containers/rewriter.js";
import { junkKindOf } from "../junk.js";
import type { Draft } from "../rewrite/draft.js";
import { Contents } from "./contents.js";
import type { Listing, Package } from "./kind.js";
import { candidates, firstConfirmed } from "./recognise.js";

export interface IndexFile {
  readonly entry: number;
  readonly path: string;
  /** Null where it cannot be read. */
  readonly text: string | null;
  readonly listings: readonly Listing[];
}

export async function readIndexes(found: Package): Promise<IndexFile[]> {
  const { index } = found.kind;
  const files = new Map<number, IndexFile>();
  if (!index) return [];
  for (const path of await index.paths(found)) {
    const entry = found.find(path);
    if (entry === undefined || files.has(entry)) continue;
    const text = await found.contents.text(entry);
    files.set(entry, { entry, path, text, listings: [...index.listings(text ?? "", path)] });
  }
  return [...files.values()];
}

/** A listing that is no longer true. Its file is gone, unless it is `changed`. */
export interface StaleListing extends Listing {
  readonly changed?: { readonly entry: number; readonly data: Replacement };
}

function hasMacName(path: string): boolean {
  return isDotUnderscore(path) || inMacosxFolder(path) || junkKindOf(path, () => true) !== null;
}

/**
 * The listings of files that cleaning removes or changes, and of junk that is gone already. Any other missing file stays
 * listed, since dropping it would hide a real fault.
 */
export function staleListings(found: Package, { listings }: IndexFile): StaleListing[] {
  const { draft, headers } = found.contents;
  const removed = new Set(placesOf(1, draft.removed).map((entry) => toNfc(headers.name(entry))));
  const keptHeaders = new Map(found.contents.metadata.map((entry) => [toNfc(headers.name(entry)), entry]));
  return listings.flatMap((listing): StaleListing[] => {
    const path = toNfc(found.root + listing.path);
    const entry = found.find(listing.path) ?? keptHeaders.get(path);
    if (listing.end === listing.start) return [];
    if (entry === undefined) return removed.has(path) || hasMacName(path) ? [listing] : [];
    const data = found.kind.index?.restate && draft.replaced.get(entry);
    return data ? [{ ...listing, changed: { entry, data } }] : [];
  });
}

/** For `strip`, which changes no file's content, and so leaves a wheel's RECORD as it was. */
export async function warnOfStaleRecord(draft: Draft): Promise<void> {
  const contents = draft.changed ? Contents.of(draft) : null;
  const wheel = contents && (await firstConfirmed(candidates(contents, ["wheel"])));
  if (!wheel) return;
  for (const index of await readIndexes(wheel.found)) {
    const { length } = staleListings(wheel.found, index);
    const message = `it no longer matches the wheel, since it lists ${plural(length, "file")} that cleaning removes or changes; zipfork fix updates it`;
    if (length > 0) draft.warn("strip.stale-index", wheel.found.root + index.path, message);
  }
}
