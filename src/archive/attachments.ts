import type { Loaded } from "../containers/container.js";
import type { PathIndex } from "./path-index.js";
import { MacosHeader, type Sidecar } from "./sidecars.js";

const NO_SIDECARS: readonly Sidecar[] = [];

/** The sidecars of each item. Nearly every item has one `._` header, which is held as a number and no object. */
export class Attachments {
  private readonly paths: PathIndex;
  /** By slot: the index of its lone header, plus one. */
  private readonly headers: Uint32Array;
  /** By slot: the bytes of that header, where pairing has kept them. */
  private loaded: (Loaded | undefined)[] | undefined;
  /** The sidecars of every other item that has some. */
  readonly groups = new Map<number, Sidecar[]>();

  constructor(count: number, paths: PathIndex) {
    this.paths = paths;
    this.headers = new Uint32Array(count);
  }

  has(slot: number): boolean {
    return this.headers[slot] !== 0 || this.groups.has(slot);
  }

  readonly at = (slot: number): readonly Sidecar[] => {
    const header = this.headers[slot];
    if (!header) return this.groups.get(slot) ?? NO_SIDECARS;
    return [new MacosHeader(header - 1, this.loaded?.[slot], this.paths)];
  };

  add(slot: number, sidecar: Sidecar): void {
    if (sidecar instanceof MacosHeader && !this.has(slot)) {
      this.headers[slot] = sidecar.index + 1;
      if (!sidecar.loaded) return;
      this.loaded ??= new Array(this.headers.length);
      this.loaded[slot] = sidecar.loaded;
    } else if (!this.groups.get(slot)?.push(sidecar)) {
      this.groups.set(slot, [...this.at(slot), sidecar]);
      this.headers[slot] = 0;
    }
  }
}
