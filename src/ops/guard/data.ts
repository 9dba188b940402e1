// What the guard needs to know of the data fork that some metadata lies beside.
import type { LoadedItem } from "../../archive/item.js";
import { concat, hasSignature, NO_BYTES, u32be } from "../../base/bytes.js";
import { settle } from "../../base/errors.js";
import { type Chunks, firstBytes } from "../../base/source.js";
import { isMovie, isWholeFormat, WHOLE_FORMAT_HEAD } from "../../formats/whole-formats.js";

export interface DataBeside {
  readonly path: string;
  /** Whether the data fork is empty or missing. A folder is not. */
  isEmpty(): boolean;
  /** Read only where the answer depends on it. */
  chunks(): Chunks;
}

export function dataOfItem({ path, kind, size, start, data }: LoadedItem): DataBeside {
  return {
    path,
    isEmpty: () => kind !== "directory" && !size,
    chunks: () => (start instanceof Uint8Array && start.length === size ? [start] : data()),
  };
}

const ATOM = { type: 4, wideSize: 8, header: 8, wideHeader: 16 } as const;

/** Whether a movie has a `moov` among its top atoms. It may come last, after all of the frames. */
async function holdsIndex(chunks: Chunks): Promise<boolean> {
  let [pending, toSkip] = [NO_BYTES, 0];
  for await (const chunk of chunks) {
    pending = pending.length > 0 ? concat([pending, chunk]) : chunk;
    for (;;) {
      const skipped = Math.min(toSkip, pending.length);
      [pending, toSkip] = [pending.subarray(skipped), toSkip - skipped];
      const isWide = u32be(pending, 0) === 1;
      if (pending.length < (isWide ? ATOM.wideHeader : ATOM.header)) break;
      if (hasSignature(pending, "moov", ATOM.type)) return true;
      toSkip = isWide ? u32be(pending, ATOM.wideSize) * 2 ** 32 + u32be(pending, ATOM.wideSize + 4) : u32be(pending, 0);
      // A size of zero means that the atom runs to the end of the file.
      if (toSkip < ATOM.header) return false;
    }
  }
  return false;
}

async function isWhole(data: DataBeside): Promise<boolean> {
  const head = await firstBytes(data.chunks(), WHOLE_FORMAT_HEAD);
  return isWholeFormat(head) || (isMovie(head) && holdsIndex(data.chunks()));
}

/** Whether the data is, by its own bytes, in a format that needs no fork. Data that cannot be read is not. */
export async function isWholeWithoutFork(data: DataBeside): Promise<boolean> {
  return (await settle(isWhole(data))) === true;
}
