import { toNfc } from "../base/paths.js";

export type Matcher = (text: string) => boolean;

/** Matches in any Unicode form. A pattern also matches itself as plain text, since real names hold brackets and stars. */
export async function globMatcher(pattern: string, options: { readonly slashIsOrdinary: boolean }): Promise<Matcher> {
  const literal = toNfc(pattern);
  if (!/[*?[{]/.test(literal)) return (text) => text === literal;
  const { default: picomatch } = await import("picomatch/posix.js");
  const hideSlashes = (text: string): string => (options.slashIsOrdinary ? text.replaceAll("/", "\u2215") : text);
  const matches = picomatch(hideSlashes(literal), { dot: true, nonegate: true, noextglob: true, flags: "s" });
  return (text) => text === literal || matches(hideSlashes(text));
}
