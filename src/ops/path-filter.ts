import type { Item } from "../archive/item.js";
import { diagnose, type Report } from "../base/diagnostics.js";
import { baseName, tidyPath, toNfc } from "../base/paths.js";
import { globMatcher } from "./globs.js";

interface Pattern {
  readonly text: string;
  readonly matches: (item: Item) => boolean;
  used: boolean;
}

async function patternFor(text: string): Promise<Pattern> {
  const tidy = toNfc(tidyPath(text));
  const glob = await globMatcher(tidy, { slashIsOrdinary: false });
  const matches = ({ path, header }: Item): boolean =>
    glob(path) || (!tidy.includes("/") && glob(baseName(path))) || path.startsWith(`${tidy}/`) || header === tidy;
  return { text, matches, used: false };
}

/** Picks items by path, folder, glob or bare name. With no patterns it picks all. */
export class PathFilter {
  private readonly patterns: readonly Pattern[];

  private constructor(patterns: readonly Pattern[]) {
    this.patterns = patterns;
  }

  static async from(patterns: readonly string[] = []): Promise<PathFilter> {
    return new PathFilter(await Promise.all(patterns.map(patternFor)));
  }

  wants(item: Item): boolean {
    const matching = this.patterns.filter(({ matches }) => matches(item));
    for (const pattern of matching) pattern.used = true;
    return this.patterns.length === 0 || matching.length > 0;
  }

  reportUnmatched(report: Report | undefined): void {
    for (const { text } of this.patterns.filter(({ used }) => !used)) {
      report?.(
        diagnose("error", null, { code: "path.no-match", message: `no item matches "${text}"; list --all names them` }),
      );
    }
  }
}
