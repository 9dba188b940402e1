import { collect } from "../../base/source.js";
import type { StreamedFile } from "../../resources/documents/document.js";
import type { ConvertedFile } from "../../resources/types.js";

const MOST_HELD = 16 * 2 ** 20;

/** The file with its bytes in memory, unless it is over 16 MiB and can be streamed. */
export async function heldIfSmall(file: ConvertedFile | StreamedFile): Promise<ConvertedFile | StreamedFile> {
  if (!("chunks" in file) || file.size > MOST_HELD) return file;
  const { chunks, size: _, ...rest } = file;
  return { ...rest, bytes: await collect(chunks) };
}
