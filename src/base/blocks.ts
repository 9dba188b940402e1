// Idle buffers, kept for reuse. A fresh one costs more in page faults and collections than filling it does.
import { BLOCK_SIZE } from "./source.js";

/** A block, and room for the headers in it to grow. */
const SPARE_SIZE = BLOCK_SIZE + BLOCK_SIZE / 8;
const MOST_SPARE = 6;
const spare: Uint8Array[] = [];

/** At least `BLOCK_SIZE` bytes, which may hold anything. */
export function takeBlock(): Uint8Array {
  return spare.pop() ?? new Uint8Array(SPARE_SIZE);
}

/** Call it only once nothing reads the block any more. One that is never given back is just collected. */
export function giveBackBlock(block: Uint8Array): void {
  if (spare.length < MOST_SPARE && block.length === SPARE_SIZE) spare.push(block);
}
