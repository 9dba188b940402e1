import type { Archive } from "../../archive/archive.js";
import type { Item, LoadedItem } from "../../archive/item.js";
import { addedLater, convertResources, improved } from "../../resources/convert.js";
import { bdfSpecimen } from "../../resources/fonts/specimen.js";
import type { Conversion, ConvertedFile } from "../../resources/types.js";
import { resourcesOf } from "../list.js";
import { convertOptions, type ShowRecord, showRecord } from "../show.js";

/** What `show` says of one item from `archive.items()`, without reading the archive again. */
export function describeItem(archive: Archive, item: Item): ShowRecord {
  return showRecord(archive, item as LoadedItem, () => {});
}

/** A file that opens today, made from resources. */
export interface PreviewFile extends ConvertedFile {
  /** For a bitmap font, a line of text in it, as a PNG. */
  readonly specimen: Uint8Array | null;
}

/**
 * The finished files that `recover` makes of one item's resource fork, in memory and one at a time. It cannot wait for
 * a library to load, so it leaves out the fonts that need one. `previewItem` has those too.
 */
export function* convertItem(archive: Archive, item: Item): Generator<PreviewFile> {
  for (const { files } of conversionsOf(archive, item)) yield* files.map(withSpecimen);
}

/** The finished files that `recover` makes of one item, taken on its own, in memory and one at a time. */
export async function* previewItem(archive: Archive, item: Item): AsyncGenerator<PreviewFile> {
  for (const first of conversionsOf(archive, item)) {
    const { files, addLater } = await improved(first);
    yield* files.map(withSpecimen);
    if (addLater) yield* (await addedLater(addLater)).files.map(withSpecimen);
  }
}

function conversionsOf(archive: Archive, item: Item): Iterable<Conversion> {
  return convertResources(resourcesOf(item, () => {}) ?? [], convertOptions(item, archive.context));
}

function withSpecimen(file: ConvertedFile): PreviewFile {
  return { ...file, specimen: file.name.endsWith(".bdf") ? bdfSpecimen(file.bytes) : null };
}
