import { equalBytes, placesOf } from "../../base/bytes.js";
import { ZipforkError } from "../../base/errors.js";
import { decodePath } from "../../base/paths.js";
import { copySource } from "../../base/sink.js";
import { type Source, sliceSource } from "../../base/source.js";
import { formatSize } from "../../base/words.js";
import { changesAnything, type Edits, type Rewriter, rejectedOutput, type SecondReaders } from "../rewriter.js";
import { copyZip, withFirst } from "./copy.js";
import { hasOverflowed, ZipHeaders } from "./entry-headers.js";
import { patchName } from "./header-patch.js";
import type { ZipParts } from "./parts.js";

/** Whether other tools would misread the archive as it stands, so that even a clean one is worth rewriting. */
function needsRepair(zip: ZipParts): boolean {
  return zip.surroundings.isSalvaged || hasOverflowed(zip);
}

/** The data that is copied as it is, and so the least that the output takes. */
function copiedBytes({ directory }: ZipParts, { removed, replaced }: Edits): number {
  let bytes = 0;
  for (let index = 0; index < removed.length; index++)
    if (!removed[index] && !replaced.has(index)) bytes += directory.packedSize(index);
  return bytes;
}

export function zipRewriter(zip: ZipParts): Rewriter {
  const { source, context } = zip;
  return {
    headers: new ZipHeaders(zip),
    storedName(index) {
      const raw = zip.directory.rawName(index);
      const name = decodePath(raw);
      return (zip.directory.unicodePath(index, raw) ?? name) === name ? name : null;
    },
    objections: async () => [...zip.surroundings.objections],
    async write(edits, sink) {
      sink.checkRoom?.(copiedBytes(zip, edits));
      if (!changesAnything(edits) && (zip.surroundings.isEmbedded || !needsRepair(zip))) {
        await copySource(source, sink, (at) => context.progress("writing", at, source.size));
        return [];
      }
      const strayBytes = await copyZip(zip, edits, sink);
      const message = `${formatSize(strayBytes)} that belonged to no entry, perhaps deleted data, were left out`;
      return strayBytes > 0 ? [{ code: "archive.stray-bytes", message }] : [];
    },
    check: (edits, written, readers) =>
      checkEntries(zip, edits, written, readers).catch((error: unknown) => {
        throw error instanceof ZipforkError ? error : rejectedOutput((error as Error).message);
      }),
  };
}

async function checkEntries(zip: ZipParts, edits: Edits, written: Source, readers: SecondReaders): Promise<void> {
  const { directory, source, end } = zip;
  const expected = withFirst(placesOf(0, edits.removed), edits);
  let count = 0;
  // The second reader refuses bytes after the archive's end, which are copied as they were.
  for await (const entry of readers.zip(sliceSource(written, 0, written.size - (source.size - end.archiveEnd)))) {
    const index = expected[count++];
    if (index === undefined) continue;
    const change = edits.patch?.(index);
    const hasSameData =
      entry.crc === directory.crc(index) &&
      entry.size === directory.size(index) &&
      (entry.packedSize === directory.packedSize(index) || change?.isBare);
    const name = patchName(directory.rawName(index), change ?? {});
    if (!(hasSameData || edits.replaced.has(index)) || !equalBytes(entry.name, name))
      throw rejectedOutput(`${directory.name(index)} differs`);
  }
  if (count !== expected.length) throw rejectedOutput(`it has ${count} entries in place of ${expected.length}`);
}
