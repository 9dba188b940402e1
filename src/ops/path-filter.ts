import type { Item } from "../archive/item.js";
import { diagnose, type Report } from "../base/diagnostics.js";
import { baseName, tidyPath, toNfc } from "../base/paths.js";
import { globMatcher } from "./globs.js";

interface Pattern {
  readonly text: string;
  readonly matches: (item: Item) => boolean;
  used: boolean;
}

async function matcherFor(text: string): Promise<Pattern["matches"]> {
  const tidy = toNfc(tidyPath(text));
  const glob = await globMatcher(tidy, { slashIsOrdinary: false });
  return ({ path, header }) =>
    glob(path) ||
    (!tidy.includes("/") && glob(baseName(path))) ||
    path.startsWith(`${tidy}/`) ||
    path.startsWith(`${tidy}!/`) ||
    header === tidy;
}

/** A backslash escapes a wildcard in a shell, and separates folders on Windows. Both readings count. */
async function patternFor(text: string): Promise<Pattern> {
  const readings = await Promise.all([...new Set([text, text.replace(/\\(?![[\]{}()])/g, "/")])].map(matcherFor));
  return { text, matches: (item) => readings.some((matches) => matches(item)), used: false };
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

  /** Whether a pattern names something in an inner input. */
  get reachesInside(): boolean {
    return this.patterns.some(({ text }) => text.includes("!/"));
  }

  wants(item: Item): boolean {
    const matching = this.patterns.filter(({ matches }) => matches(item));
    for (const pattern of matching) pattern.used = true;
    return this.patterns.length === 0 || matching.length > 0;
  }

  reportUnmatched(report: Report | undefined): void {
    for (const { text } of this.patterns.filter(({ used }) => !used)) {
      report?.(
        diagnose("error", null, { code: "path.no-match", message: `no item matches "${text}"`, remedy: "list" }),
      );
    }
  }
}
