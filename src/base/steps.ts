// Loops over all of an input's entries. Each step is too short to await, but together they would block the event loop.
import type { Context } from "./context.js";
import { pause } from "./pause.js";

const STEPS_PER_PAUSE = 1024;

function runSteps(first: number, end: number, step: (index: number) => void): void {
  for (let index = first; index < end; index++) step(index);
}

/** Calls `step` with each number below `count`. Now and then it pauses, and heeds an abort. */
export async function inSteps(context: Context, count: number, step: (index: number) => void): Promise<void> {
  for (let first = 0; first < count; first += STEPS_PER_PAUSE) {
    runSteps(first, Math.min(count, first + STEPS_PER_PAUSE), step);
    await pause();
    context.checkAborted();
  }
}

export function eachInSteps<T>(context: Context, items: readonly T[], visit: (item: T) => void): Promise<void> {
  return inSteps(context, items.length, (at) => visit(items[at] as T));
}

export async function filterInSteps<T>(
  context: Context,
  items: readonly T[],
  test: (item: T) => boolean,
): Promise<T[]> {
  const passed: T[] = [];
  await inSteps(context, items.length, (at) => {
    if (test(items[at] as T)) passed.push(items[at] as T);
  });
  return passed;
}
