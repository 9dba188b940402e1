import type { Archive } from "../../archive/archive.js";
import type { Item, LoadedItem } from "../../archive/item.js";
import { type ConvertedFile, convertResources } from "../../resources/convert.js";
import { bdfSpecimen } from "../../resources/fonts/specimen.js";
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

/** The finished files that `recover` makes of one item's resource fork, in memory and one at a time. */
export function* convertItem(archive: Archive, item: Item): Generator<PreviewFile> {
  const resources = resourcesOf(item, () => {}) ?? [];
  for (const { files } of convertResources(resources, convertOptions(item, archive.context))) {
    for (const file of files) yield { ...file, specimen: file.name.endsWith(".bdf") ? bdfSpecimen(file.bytes) : null };
  }
}
