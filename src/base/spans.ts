import { BLOCK_SIZE, readExactly, type Source } from "./source.js";

/** Reading this much unwanted data costs about as much as one more read call. */
const LARGEST_GAP = 32 * 1024;

/** One read that covers the spans of `indices`. `bytes` is good only until the next block is taken. */
export interface SpanBlock {
  readonly bytes: Uint8Array;
  /** The offset in the source of `bytes[0]`. */
  readonly start: number;
  readonly indices: readonly number[];
}

/** Reads many small spans in few large blocks, in the order given. A read and a promise for each is far too slow. */
export async function* readSpans(
  source: Source,
  indices: readonly number[],
  startOf: (index: number) => number,
  endOf: (index: number) => number,
): AsyncGenerator<SpanBlock> {
  let scratch = new Uint8Array(0);
  for (let first = 0; first < indices.length; ) {
    const start = startOf(indices[first] as number);
    let end = endOf(indices[first] as number);
    let next = first + 1;
    for (; next < indices.length; next++) {
      const index = indices[next] as number;
      const gap = startOf(index) - end;
      if (startOf(index) < start || gap > LARGEST_GAP || endOf(index) - start > BLOCK_SIZE) break;
      end = Math.max(end, endOf(index));
    }
    if (scratch.length < end - start) scratch = new Uint8Array(Math.max(end - start, 2 * scratch.length));
    yield { bytes: await readExactly(source, start, end - start, scratch), start, indices: indices.slice(first, next) };
    first = next;
  }
}

/** Splits `indices` into runs that are cheap to hold in memory together. */
export function* batches(indices: Iterable<number>, sizeOf: (index: number) => number): Generator<number[]> {
  let batch: number[] = [];
  let bytes = 0;
  for (const index of indices) {
    batch.push(index);
    bytes += sizeOf(index);
    if (batch.length < 1024 && bytes < BLOCK_SIZE) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Loads the next batch while the caller works on this one, which lets inflating use a second core. */
export async function* loadAhead<Batch, Loaded>(
  all: Iterable<Batch>,
  load: (batch: Batch) => Promise<Loaded>,
): AsyncGenerator<Loaded> {
  let pending: Promise<Loaded> | undefined;
  try {
    for (const batch of all) {
      const ready = pending && [await pending];
      pending = load(batch);
      // Its failure is met when its turn comes; until then it must not count as unhandled.
      pending.catch(() => {});
      if (ready) yield* ready;
    }
    if (pending) yield await pending;
  } finally {
    await Promise.allSettled([pending]);
  }
}

export function* range(count: number): Generator<number> {
  for (let index = 0; index < count; index++) yield index;
}
