import { join } from "node:path";
import { isDotUnderscore, macosTarget } from "../../archive/conventions.js";
import { pause } from "../../base/pause.js";
import { absolutePath, linkStatOf, namesIn } from "../disk.js";
import { imageAround } from "../disk-digests.js";
import { type SealedFolder, sealedFolderAt, type Touch } from "../disk-seals.js";
import { isLeftover } from "../temporary.js";
import type { Excludes } from "./excludes.js";
import { type FileKind, kindOfFile } from "./file-kind.js";
import { GitIgnore } from "./gitignore.js";

export interface SearchOptions {
  readonly excludes: Excludes;
  readonly gitignore: boolean;
  /** Git LFS and Subversion keep archives in their own folders, and break if one changes. */
  readonly skipsVersionControl: boolean;
  /** What will be written among the files that are found. The search stays out of folders that this would break. */
  readonly touch?: Touch;
  /** A folder that is being written to, as an absolute path. */
  readonly output?: string;
}

export interface Met {
  readonly path: string;
  /** The path below the folder that is searched, with slashes. */
  readonly name: string;
  readonly kind: FileKind | "folder" | "left-out" | "leftover" | SealedFolder["seal"];
}

const VERSION_CONTROL = [".git", ".hg", ".svn"];

function listing(folder: string): string[] | null {
  try {
    return namesIn(folder).sort();
  } catch {
    return null;
  }
}

/** Everything in `top` and below it, in sorted order. Links are not followed, and count as ordinary files. */
export async function* search(top: string, options: SearchOptions): AsyncGenerator<Met> {
  const { excludes, gitignore, skipsVersionControl, touch, output } = options;
  const isExcluded = (name: string): boolean => excludes(name) || excludes(join(top, name));

  async function* below(folder: string, above: string, rules: GitIgnore | null): AsyncGenerator<Met> {
    const names = listing(folder);
    if (!names) return yield { path: folder, name: above.slice(0, -1), kind: "unreadable" };
    if (above !== "") yield { path: folder, name: above.slice(0, -1), kind: "folder" };
    for (const own of names) {
      await pause();
      const [path, name] = [join(folder, own), above + own];
      const stats = linkStatOf(path);
      const isFolder = !!stats?.isDirectory();
      const isLeftOut =
        isExcluded(name) ||
        (isDotUnderscore(name) && isExcluded(macosTarget(name))) ||
        rules?.ignores(own, isFolder) ||
        (skipsVersionControl && VERSION_CONTROL.includes(own)) ||
        (isFolder && absolutePath(path) === output);
      const sealed = isFolder && touch && !isLeftOut ? sealedFolderAt(path, touch) : undefined;
      if (isLeftOut) yield { path, name, kind: "left-out" };
      else if (isLeftover(own)) yield { path, name, kind: "leftover" };
      else if (sealed) yield { path, name, kind: sealed.seal };
      else if (isFolder) yield* below(path, `${name}/`, rules && (await rules.inside(path)));
      // An image's layers change only together with its other files, so they are left to the plan for the loose files.
      else if (touch && (imageAround(path)?.length ?? -1) >= join(top, ".").length)
        yield { path, name, kind: "ordinary" };
      else yield { path, name, kind: stats?.isFile() === false ? "ordinary" : await kindOfFile(path) };
    }
  }
  yield* below(top, "", gitignore ? await GitIgnore.at(top) : null);
}
