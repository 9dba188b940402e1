// The rules of the .gitignore files that hold in one folder.
import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Ignore } from "ignore";
import { decodePath } from "../../base/paths.js";
import { absolutePath, exists, statOf, systemPath } from "../disk.js";
import { readError } from "../io-errors.js";

interface RuleFile {
  readonly rules: Ignore;
  /** The path from the file's own folder down to the current folder, with a slash after each name. */
  readonly way: string;
}

async function noRules(): Promise<Ignore> {
  return (await import("ignore")).default({ ignorecase: false, allowRelativePaths: true });
}

async function ruleFileAt(path: string): Promise<RuleFile[]> {
  if (!statOf(path)?.isFile()) return [];
  try {
    const text = decodePath(readFileSync(systemPath(path)));
    return [{ rules: (await noRules()).add(text), way: "" }];
  } catch (error) {
    throw readError(error, path);
  }
}

function isRepository(folder: string): boolean {
  return exists(join(folder, ".git"));
}

/** Enters a folder. If these rules ignore it, it is un-ignored, since the user or a nearer file has asked for it. */
async function entering({ rules, way }: RuleFile, name: string): Promise<RuleFile> {
  const below = `${way}${name}/`;
  if (!rules.ignores(below)) return { rules, way: below };
  return { rules: (await noRules()).add(rules).add(`!/${below.replace(/[\\*?[\]]/g, "\\$&")}`), way: below };
}

export class GitIgnore {
  /** The nearest first. */
  private readonly files: readonly RuleFile[];

  private constructor(files: readonly RuleFile[]) {
    this.files = files;
  }

  /** With the rules of the folders above it, up to the top of its repository. */
  static async at(folder: string): Promise<GitIgnore> {
    const trail = [absolutePath(folder)];
    for (let top = trail[0] as string; !isRepository(top); trail.unshift(top)) {
      if (dirname(top) === top) return new GitIgnore([]).inside(folder);
      top = dirname(top);
    }
    let rules = new GitIgnore([]);
    for (const step of trail) rules = await rules.inside(step);
    return rules;
  }

  /** The rules for a folder that lies directly in this one. A repository there has only its own. */
  async inside(folder: string): Promise<GitIgnore> {
    const above = isRepository(folder)
      ? await ruleFileAt(join(folder, ".git/info/exclude"))
      : await Promise.all(this.files.map((file) => entering(file, basename(folder))));
    return new GitIgnore([...(await ruleFileAt(join(folder, ".gitignore"))), ...above]);
  }

  ignores(name: string, isFolder: boolean): boolean {
    for (const { rules, way } of this.files) {
      const { ignored, unignored } = rules.test(`${way}${name}${isFolder ? "/" : ""}`);
      if (ignored || unignored) return ignored;
    }
    return false;
  }
}
