import type { Item } from "../archive/item.js";
import { diagnose, type Report } from "../base/diagnostics.js";
import { baseName, tidyPath, toNfc } from "../base/paths.js";

export type Matcher = (text: string) => boolean;

export interface GlobOptions {
  /** Whether `*` matches a slash too, as it should in an attribute's name. */
  readonly slashIsOrdinary: boolean;
  readonly ignoresCase?: boolean;
}

/** An escaped character, a bracket expression, or a character that is plain in a shell and special to picomatch. */
const GLOB_TOKEN = /\\.|\[[!^]?\]?(?:\[:\w+:\]|[^\]])*\]|([()|"+!@^$])/gs;
const TWO_UNITS = /[\u{10000}-\u{10ffff}]/gu;

export function hasWildcards(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

/** Matches as a shell does. A pattern also matches itself as plain text, since real names hold brackets and stars. */
export async function globMatcher(pattern: string, { slashIsOrdinary, ignoresCase }: GlobOptions): Promise<Matcher> {
  const literal = toNfc(pattern);
  if (!hasWildcards(literal)) return (text) => text === literal;
  const { default: picomatch } = await import("picomatch/posix.js");
  // picomatch would take a character such as an emoji for two, so each is replaced by one lone surrogate.
  const named: readonly string[] = literal.match(TWO_UNITS) ?? [];
  const narrow = (character: string): string => String.fromCharCode(0xd801 + named.indexOf(character));
  const prepare = (text: string): string =>
    (slashIsOrdinary ? text.replaceAll("/", "\u2215") : text).replace(TWO_UNITS, narrow);
  const escaped = literal.replace(GLOB_TOKEN, (token, plain?: string) => (plain ? `\\${plain}` : token));
  const options = { dot: true, posix: true, nonegate: true, noextglob: true, fastpaths: false };
  const matches = picomatch(prepare(escaped), { ...options, flags: ignoresCase ? "si" : "s" });
  return (text) => text === literal || matches(prepare(text));
}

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
