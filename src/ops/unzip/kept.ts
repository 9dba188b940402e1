// Writes a file that is not whole without its Mac metadata.
import type { LoadedItem } from "../../archive/item.js";
import { baseName } from "../../base/paths.js";
import { isUnknownEntry } from "../guard/guard.js";
import { dotUnderscoreHeader, metadataBeside, storedHeader, strictMacosHeader } from "../write/headers.js";
import { hasReadableMetadata, type ItemWriter } from "../write/item-writer.js";

/** The bytes of the item's one `._` header, where they can go out as they came or nothing else can be made of them. */
function headerAsItCame(item: LoadedItem): Uint8Array | undefined {
  const [origin, another] = item.origins;
  const isUndecodable = origin?.strippable && !another && !hasReadableMetadata(item);
  return isUndecodable ? origin.bytes : storedHeader(item);
}

async function addRebuiltHeader(item: LoadedItem, writer: ItemWriter, dataPath: string, path: string): Promise<void> {
  const metadata = metadataBeside(item, baseName(dataPath));
  // A Mac joins only a header with its own two entries, so others are written only where they may be content.
  const build = metadata.otherEntries.some(isUnknownEntry) ? dotUnderscoreHeader : strictMacosHeader;
  if (hasReadableMetadata(item)) await writer.addHeader(item, path, { ...build(metadata), dropped: [] });
  await writer.keepDamagedHeaders(item);
  await writer.droppedContent(item, "everything", "the output does not hold that");
}

/** Writes the data with `._NAME` beside it, and returns the data's path. An orphan gets an empty file for a Mac to join. */
export async function writeWithHeader(item: LoadedItem, writer: ItemWriter): Promise<string> {
  const [dataPath = "", headerPath = ""] = writer.place(item, (name) => [`._${name}`]).paths;
  await writer.addData(item, dataPath, true);
  const stored = headerAsItCame(item);
  await (stored ? writer.addBytes(item, headerPath, stored) : addRebuiltHeader(item, writer, dataPath, headerPath));
  return dataPath;
}
