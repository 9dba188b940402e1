import { placesOf } from "../base/bytes.js";
import { folderOf, ROOT, tidyPath, toNfc } from "../base/paths.js";
import type { Container } from "../containers/container.js";
import { isDotUnderscore } from "./conventions/macos.js";
import { Lookup } from "./lookup.js";

/** Beyond this many entries a path is decoded each time, since the paths would take more memory than all the rest. */
const MOST_HELD = 100_000;

function keyOf(path: string): string {
  return toNfc(path.startsWith("/") ? path.slice(1) : path);
}

/** The paths of a container's entries. Each way of looking them up is built when first needed. */
export class PathIndex {
  private readonly container: Container;
  private readonly renamed = new Map<number, string>();
  private readonly held: (string | undefined)[] | undefined;
  private plain: Lookup | undefined;
  private dotted: Lookup | undefined;
  private readonly others = new Map<(path: string) => string, Lookup>();
  private emptyPaths: Set<string> | undefined;
  private sortedFolders: string[] | undefined;

  /** `holds` says that most paths will be asked for several times. */
  constructor(container: Container, holds = false) {
    this.container = container;
    this.held = holds && container.count <= MOST_HELD ? new Array(container.count) : undefined;
  }

  /** Tidied, and otherwise as stored. */
  at(index: number): string {
    const path = this.held?.[index] ?? this.renamed.get(index) ?? tidyPath(this.container.name(index));
    if (this.held) this.held[index] = path;
    return path;
  }

  /** Gives an entry another path. Call it before any path is asked for. */
  rename(index: number, path: string): void {
    this.renamed.set(index, path);
  }

  /** Every path, in the order of the entries. */
  *all(): Generator<string> {
    for (let index = 0; index < this.container.count; index++) yield this.at(index);
  }

  some(test: (path: string) => boolean): boolean {
    for (const path of this.all()) if (test(path)) return true;
    return false;
  }

  private lookupBy(keyFor: (path: string) => string | null): Lookup {
    return new Lookup(this.container.count, (index) => keyFor(this.at(index)));
  }

  /** The entries with this path in any Unicode form. */
  find(path: string): readonly number[] {
    // Half of a Mac archive is `._` names, and they are hardly ever looked for.
    if (isDotUnderscore(path)) {
      this.dotted ??= this.lookupBy((other) => (isDotUnderscore(other) ? keyOf(other) : null));
      return this.dotted.get(keyOf(path));
    }
    this.plain ??= this.lookupBy((other) => (isDotUnderscore(other) ? null : keyOf(other)));
    return this.plain.get(keyOf(path));
  }

  /**
   * Whether there is a file at `path`, and none there is empty. The entry `near` is tried first: a header nearly always
   * follows its file, which saves indexing every name.
   */
  hasData(path: string, near = -1): boolean {
    this.emptyPaths ??= new Set(placesOf(0, this.container.sizes).map((index) => keyOf(this.at(index))));
    const exists = (near >= 0 && this.at(near) === path) || this.find(path).length > 0;
    return exists && !this.emptyPaths.has(keyOf(path));
  }

  /** The entries for whose path `keyFor` gives `key`. Each function gets an index, so pass the same one each time. */
  findBy(keyFor: (path: string) => string, key: string): readonly number[] {
    const lookup = this.others.get(keyFor) ?? this.lookupBy(keyFor);
    this.others.set(keyFor, lookup);
    return lookup.get(key);
  }

  /** Whether any entry lies inside `path`. A folder need not have an entry of its own. */
  isFolder(path: string): boolean {
    this.sortedFolders ??= sortedFoldersOf(this.all());
    return path === ROOT || holdsAny(this.sortedFolders, path);
  }

  has(path: string): boolean {
    return this.find(path).length > 0 || this.isFolder(path);
  }
}

/** The distinct folders that `paths` lie directly in. A set of all their ancestors would be quadratic in the depth. */
export function sortedFoldersOf(paths: Iterable<string>): string[] {
  const folders = new Set<string>();
  for (const path of paths) folders.add(folderOf(path));
  return [...folders].map(keyOf).sort();
}

/** Whether one of `sortedFolders` is `folder` or lies inside it. */
export function holdsAny(sortedFolders: readonly string[], folder: string): boolean {
  const prefix = `${keyOf(folder)}/`;
  let [low, high] = [0, sortedFolders.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sortedFolders[middle] as string) < prefix) low = middle + 1;
    else high = middle;
  }
  return sortedFolders[low]?.startsWith(prefix) ?? false;
}
