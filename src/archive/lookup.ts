import { type Context, inSteps } from "../base/context.js";

const NONE: readonly number[] = [];
const [FNV_START, FNV_PRIME] = [0x811c9dc5, 0x01000193];

/**
 * Finds entries by a key that is made from their path. The first entry with a given hash is held as a bare number, so
 * that a million keys need not all stay in memory. Only the few that share a hash or a key are held as text.
 */
export class Lookup {
  /** By hash: the entry's index plus one. */
  private readonly firsts: Uint32Array;
  private readonly others = new Map<string, number[]>();
  private readonly keyAt: (index: number) => string | null;
  private readonly count: number;
  private added = 0;

  /** An entry for which `keyAt` gives null is left out. */
  constructor(count: number, keyAt: (index: number) => string | null) {
    this.firsts = new Uint32Array(4 * count + 1);
    this.keyAt = keyAt;
    this.count = count;
  }

  /** Adds the entries with pauses. Without it, the first `get` adds them at a stretch. */
  prepare(context: Context): Promise<void> {
    return inSteps(context, this.count - this.added, () => this.addNext());
  }

  private addNext(): void {
    if (this.added === this.count) return;
    const index = this.added++;
    const key = this.keyAt(index);
    if (key === null) return;
    const place = this.placeOf(key);
    if (this.firsts[place] === 0) this.firsts[place] = index + 1;
    else if (!this.others.get(key)?.push(index)) this.others.set(key, [...this.addedWith(key), index]);
  }

  /** The entries with this key, in order. */
  get(key: string): readonly number[] {
    while (this.added < this.count) this.addNext();
    return this.addedWith(key);
  }

  private addedWith(key: string): readonly number[] {
    const first = (this.firsts[this.placeOf(key)] as number) - 1;
    if (first < 0) return NONE;
    return this.others.get(key) ?? (this.keyAt(first) === key ? [first] : NONE);
  }

  private placeOf(key: string): number {
    let hash = FNV_START;
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), FNV_PRIME);
    return (hash >>> 1) % this.firsts.length;
  }
}
