// Finds the definitions in a Type 1 font. The format fixes how they are written, so the PostScript need not be run.
import { decodeUtf8OrMacRoman, encodeBinary } from "../../../base/text.js";
import { unsupported } from "../../problems.js";
import type { Type1Segment } from "../type1.js";
import { decryptType1, readTokens, type Token } from "./tokens.js";

const CHARSTRING_KEY = 4330;
const USUAL_SALT_SIZE = 4;
/** Ten times a large font. Its tokens take some fifty times as much memory. */
const LARGEST_FONT = 4 * 2 ** 20;
const LONGEST_ARRAY = 32;
const LARGEST_NUMBER = 0xffff;

/**
 * Where something is defined twice, the first counts. A font that slants or narrows another holds that one after its
 * own definitions, and a font with outlines for two resolutions has a whole set of each.
 */
export class Type1Program {
  readonly size: number;
  readonly charstrings = new Map<string, Uint8Array>();
  readonly subroutines = new Map<number, Uint8Array>();
  /** Glyph names by code. Empty for a font in a standard encoding, which a Mac replaces with its own. */
  readonly encoding = new Map<number, string>();
  private readonly tokens: readonly Token[];

  constructor(segments: readonly Type1Segment[]) {
    this.size = segments.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (this.size > LARGEST_FONT) throw unsupported(`the font is larger than ${LARGEST_FONT / 2 ** 20} MiB`);
    this.tokens = readTokens(segments);
    const type = this.number("FontType") ?? 1;
    if (type !== 1) throw unsupported(`it is a Type ${type} font, whose glyphs are PostScript programs`);
    this.readCharstrings();
    if (this.charstrings.size === 0) throw unsupported("the font holds no outlines of its own");
    this.readEncoding();
  }

  /** A string or a name. */
  text(key: string): string | null {
    const token = this.findValue(key, (at) => (this.tokens[at]?.kind === "word" ? null : (this.tokens[at] ?? null)));
    return token ? decodeUtf8OrMacRoman(encodeBinary(token.text)).trim() || null : null;
  }

  number(key: string): number | null {
    return this.findValue(key, (at) => this.numberAt(at));
  }

  /** An array of numbers, or a lone one. */
  numbers(key: string): number[] | null {
    return this.findValue(key, (at) => {
      const lone = this.numberAt(at);
      if (!this.isWord(at, "[") && !this.isWord(at, "{")) return lone === null ? null : [lone];
      const numbers: number[] = [];
      while (numbers.length < LONGEST_ARRAY) {
        const next = this.numberAt(at + 1 + numbers.length);
        if (next === null) break;
        numbers.push(next);
      }
      return numbers.length > 0 ? numbers : null;
    });
  }

  /** Calls `read` with the position after each `/key`, and returns its first result that is not null. */
  private findValue<T>(key: string, read: (at: number) => T | null): T | null {
    for (const [at, { kind, text }] of this.tokens.entries()) {
      const value = kind === "name" && text === key ? read(at + 1) : null;
      if (value !== null) return value;
    }
    return null;
  }

  private isWord(at: number, word: string): boolean {
    return this.tokens[at]?.kind === "word" && this.tokens[at].text === word;
  }

  /** True and false count as 1 and 0. */
  private numberAt(at: number): number | null {
    const token = this.tokens[at];
    if (token?.kind !== "word") return null;
    if (token.text === "true" || token.text === "false") return Number(token.text === "true");
    const [, radix, digits] = /^(\d\d?)#(\w+)$/.exec(token.text) ?? [];
    const value = digits ? Number.parseInt(digits, Number(radix)) : Number(token.text);
    return Math.abs(value) <= LARGEST_NUMBER ? value : null;
  }

  /** A glyph is written as `/name DATA`, and a subroutine as `dup number DATA`. */
  private readCharstrings(): void {
    const saltSize = this.number("lenIV") ?? USUAL_SALT_SIZE;
    for (const [at, { kind, text }] of this.tokens.entries()) {
      const label = this.tokens[at - 1];
      if (kind !== "binary" || !label) continue;
      const code = saltSize < 0 ? encodeBinary(text) : decryptType1(encodeBinary(text), CHARSTRING_KEY, saltSize);
      const number = this.numberAt(at - 1);
      if (label.kind === "name" && !this.charstrings.has(label.text)) this.charstrings.set(label.text, code);
      else if (number !== null && !this.subroutines.has(number)) this.subroutines.set(number, code);
    }
  }

  /** Either an array of names, or rows of `dup code /name put`. */
  private readEncoding(): void {
    const start = this.findValue("Encoding", (at) => (this.isWord(at, "get") ? null : at));
    if (start === null) return;
    const isArray = this.isWord(start, "[");
    for (let at = start; at < this.tokens.length && !this.isWord(at, "def"); at++) {
      const token = this.tokens[at];
      const code = isArray ? at - start - 1 : this.numberAt(at - 1);
      if (token?.kind !== "name" || token.text === ".notdef" || code === null) continue;
      if (code === (code & 0xff)) this.encoding.set(code, token.text);
    }
  }
}
