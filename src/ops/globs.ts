import { toNfc } from "../base/paths.js";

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
