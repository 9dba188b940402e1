import type { Context } from "../base/context.js";
import { COST, checkLimit } from "../base/limits.js";

/** Where an archive lies among the inputs inside one another, which share their limits. */
export class Layer {
  /** How many inputs it lies inside. */
  readonly depth: number;
  /** How many entries there are in each inner input that hard links lead to, by the entry that stores it. */
  readonly linkedCounts = new Map<number, number>();
  private readonly tally: { entries: number };
  /** An operation may open an inner input several times, but its entries count once. */
  private readonly inner = new Map<string, Layer>();

  constructor(tally: { entries: number }, depth = 0) {
    this.tally = tally;
    this.depth = depth;
  }

  /** The layer of the inner input at `entry` and `path`. */
  enter(entry: number, path: string, entries: number, context: Context): Layer {
    const key = `${entry} ${path}`;
    let layer = this.inner.get(key);
    if (!layer) {
      checkLimit(context.limits, "entries", this.tally.entries + entries, path);
      context.expand(COST.input + entries * COST.entry);
      this.tally.entries += entries;
      layer = new Layer(this.tally, this.depth + 1);
      this.inner.set(key, layer);
    }
    return layer;
  }
}
