import { placesOf } from "../base/bytes.js";
import { folderOf, ROOT, tidyPath, toNfc } from "../base/paths.js";
import type { Container } from "../containers/container.js";
import { isDotUnderscore } from "./conventions/macos.js";

const NONE: readonly number[] = [];

function keyOf(path: string): string {
  return toNfc(path.startsWith("/") ? path.slice(1) : path);
}

/** Maps a key to one entry or several, without an array for each of the many keys that have just one. */
class Lookup {
  private readonly found = new Map<string, number | number[]>();

  constructor(paths: readonly string[], keyFor: (path: string) => string | null) {
    paths.forEach((path, index) => {
      const key = keyFor(path);
      if (key === null) return;
      const known = this.found.get(key);
      if (Array.isArray(known)) known.push(index);
      else this.found.set(key, known === undefined ? index : [known, index]);
    });
  }

  get(key: string): readonly number[] {
    const known = this.found.get(key) ?? NONE;
    return typeof known === "number" ? [known] : known;
  }
}

/** The paths of a container's entries. Each way of looking them up is built when first needed. */
export class PathIndex {
  private readonly container: Container;
  private paths: string[] | undefined;
  private plain: Lookup | undefined;
  private dotted: Lookup | undefined;
  private readonly others = new Map<(path: string) => string, Lookup>();
  private emptyPaths: Set<string> | undefined;
  private sortedFolders: string[] | undefined;

  constructor(container: Container) {
    this.container = container;
  }

  /** Tidied, and otherwise as stored. */
  get all(): string[] {
    if (this.paths) return this.paths;
    const paths: string[] = [];
    for (let index = 0; index < this.container.count; index++) paths.push(this.at(index));
    this.paths = paths;
    return paths;
  }

  at(index: number): string {
    return this.paths?.[index] ?? tidyPath(this.container.name(index));
  }

  /** The entries with this path in any Unicode form. */
  find(path: string): readonly number[] {
    // Half of a Mac archive is `._` names, and they are hardly ever looked for.
    if (isDotUnderscore(path)) {
      this.dotted ??= new Lookup(this.all, (other) => (isDotUnderscore(other) ? keyOf(other) : null));
      return this.dotted.get(keyOf(path));
    }
    this.plain ??= new Lookup(this.all, (other) => (isDotUnderscore(other) ? null : keyOf(other)));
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
    const lookup = this.others.get(keyFor) ?? new Lookup(this.all, keyFor);
    this.others.set(keyFor, lookup);
    return lookup.get(key);
  }

  /** Whether any entry lies inside `path`. A folder need not have an entry of its own. */
  isFolder(path: string): boolean {
    this.sortedFolders ??= sortedFoldersOf(this.all);
    return path === ROOT || holdsAny(this.sortedFolders, path);
  }

  has(path: string): boolean {
    return this.find(path).length > 0 || this.isFolder(path);
  }
}

/** The distinct folders that `paths` lie directly in. A set of all their ancestors would be quadratic in the depth. */
export function sortedFoldersOf(paths: readonly string[]): string[] {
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
