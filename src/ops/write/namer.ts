import type { Problem } from "../../base/diagnostics.js";
import { baseName, escapesFolder, folderOf, ROOT } from "../../base/paths.js";
import type { NameRules } from "./destination.js";
import { fitName, type NameStyle } from "./name-styles.js";

/** The names that one item needs, from its own. Each may lie one folder down, as `.rsrc/NAME` does. */
export type NameSet = (name: string) => readonly string[];

export interface Placed {
  /** The output path for each name of the set. */
  readonly paths: readonly string[];
  /** The item's own name in the output. */
  readonly name: string;
  readonly problem: Problem | null;
}

class Folder {
  /** Ends in a slash, unless it is the top. */
  readonly path: string;
  /** Why this is not where the input put it. */
  readonly problem: Cause | null;
  /** By folded output name. */
  readonly taken = new Map<string, Folder | "file">();
  /** By the input's name. */
  readonly folders = new Map<string, Folder>();
  readonly attempts = new Map<string, number>();

  constructor(path: string, problem: Cause | null) {
    this.path = path;
    this.problem = problem;
  }
}

const CAUSES = {
  "path.unsafe": "its path leads outside the output",
  "name.clash": "its name is taken",
  "name.changed": "the output cannot hold its name",
} as const;
type Cause = keyof typeof CAUSES;

/** Room for ` (1234567)`. */
const VARIATION = 10;

/**
 * Gives every output file a path that stays inside the output and that no other file has, even where case or Unicode
 * form is ignored. A link counts as a file, so nothing is ever placed through one.
 */
export class Namer {
  private readonly rules: NameRules;
  private readonly style: NameStyle;
  private readonly top = new Folder("", null);
  private lastFolder: { readonly path: string; readonly folder: Folder } | undefined;

  constructor(rules: NameRules, style: NameStyle) {
    this.rules = rules;
    this.style = style;
  }

  /** Claims all of an item's names together, so that a renamed file keeps its sidecars. */
  placeFile(storedPath: string, names: NameSet, isText = false): Placed {
    const { path, unsafe } = confine(storedPath);
    const folder = this.folderAt(folderOf(path));
    const wanted = this.style.convert(baseName(path) === ROOT ? "_" : baseName(path), isText);
    const reserve = Math.max(...names("").map((name) => baseName(name).length));
    const fitted = fitName(wanted, this.rules, reserve);
    const name = this.firstFree(folder, fitted, reserve, (candidate) =>
      names(candidate).every((one) => this.isFree(folder, one)),
    );
    const paths = names(name).map((one) => this.take(folder, one));
    const cause = unsafe
      ? "path.unsafe"
      : name !== fitted
        ? "name.clash"
        : fitted !== wanted
          ? "name.changed"
          : folder.problem;
    return { paths, name, problem: explain(cause, paths[0] ?? "") };
  }

  /** A folder keeps the name that its contents use. `paths[0]` is the folder, or `.`, and the sidecars follow. */
  placeFolder(storedPath: string, sidecars: NameSet): Placed {
    const { path, unsafe } = confine(storedPath);
    const folder = this.folderAt(path === ROOT ? "" : `${path}/`);
    const parent = this.folderAt(folderOf(path));
    const own = folder.path.slice(0, -1) || ROOT;
    const name = baseName(own);
    let cause = unsafe ? "path.unsafe" : folder.problem;
    const paths = sidecars(name).map((relative) => {
      const isInside = relative.startsWith(`${name}/`);
      const [base, wanted] = isInside ? [folder, relative.slice(name.length + 1)] : [parent, relative];
      const holder = this.holderOf(base, wanted);
      const fitted = fitName(baseName(wanted), this.rules, 0);
      const free = this.firstFree(holder, fitted, 0, (candidate) => this.isFree(holder, candidate));
      if (free !== baseName(wanted)) cause ??= "name.clash";
      return this.take(holder, free);
    });
    return { paths: [own, ...paths], name, problem: explain(cause, [own, ...paths].join(" and ")) };
  }

  private fold(name: string): string {
    const composed = this.rules.ignoresUnicodeForm ? name.normalize("NFD") : name;
    return this.rules.ignoresCase ? composed.toUpperCase().toLowerCase() : composed;
  }

  private firstFree(folder: Folder, name: string, reserve: number, isFree: (name: string) => boolean): string {
    if (isFree(name)) return name;
    const stem = fitName(name, this.rules, reserve + VARIATION);
    // Counting on from the last attempt keeps a thousand equal names from taking quadratic time.
    for (let attempt = folder.attempts.get(this.fold(name)) ?? 2; ; attempt++) {
      if (!isFree(this.style.vary(stem, attempt))) continue;
      folder.attempts.set(this.fold(name), attempt + 1);
      return this.style.vary(stem, attempt);
    }
  }

  private holderOf(folder: Folder, relative: string): Folder {
    const slash = relative.indexOf("/");
    return slash < 0 ? folder : this.child(folder, relative.slice(0, slash), relative.slice(0, slash));
  }

  private isFree(folder: Folder, relative: string): boolean {
    return !this.holderOf(folder, relative).taken.has(this.fold(baseName(relative)));
  }

  private take(folder: Folder, relative: string): string {
    const holder = this.holderOf(folder, relative);
    holder.taken.set(this.fold(baseName(relative)), "file");
    return holder.path + baseName(relative);
  }

  private folderAt(path: string): Folder {
    if (this.lastFolder?.path === path) return this.lastFolder.folder;
    let folder = this.top;
    for (const segment of path.split("/").slice(0, -1))
      folder = this.child(folder, segment, this.style.convert(segment, false));
    this.lastFolder = { path, folder };
    return folder;
  }

  private child(parent: Folder, segment: string, wanted: string): Folder {
    const known = parent.folders.get(segment);
    if (known) return known;
    const fitted = fitName(wanted, this.rules, 0);
    let folder = parent.taken.get(this.fold(fitted));
    // Two spellings of one folder become one folder, as they would under any other tool.
    if (!(folder instanceof Folder && fitted === segment)) {
      const name = this.firstFree(parent, fitted, 0, (candidate) => this.isFree(parent, candidate));
      folder = new Folder(
        `${parent.path}${name}/`,
        name !== fitted ? "name.clash" : fitted !== wanted ? "name.changed" : parent.problem,
      );
      parent.taken.set(this.fold(name), folder);
    }
    parent.folders.set(segment, folder);
    return folder;
  }
}

/** Drops `..` and a leading slash, and defuses what would do the same on Windows. */
function confine(path: string): { path: string; unsafe: boolean } {
  if (!escapesFolder(path)) return { path, unsafe: false };
  const segments = path.split("/").filter((segment) => segment !== "" && segment !== "..");
  const defused = segments.map((segment) => (escapesFolder(`${segment}/`) ? segment.replace(/[\\:]/g, "_") : segment));
  return { path: defused.join("/") || "_", unsafe: true };
}

function explain(cause: Cause | null, path: string): Problem | null {
  return cause && { code: cause, message: `${CAUSES[cause]}, so it is written as ${path}` };
}
