// Splits a Type 1 font into PostScript tokens, decrypting as it goes (Adobe Type 1 Font Format, chapter 7).
import { decodeBinary, encodeBinary } from "../../../base/text.js";
import { damaged } from "../../problems.js";
import type { Type1Segment } from "../type1.js";

/** A `name` had a slash before it, and a `word` did not. The text of a string or of binary data has a character for each byte. */
export interface Token {
  kind: "name" | "word" | "string" | "binary";
  text: string;
}

const EEXEC_KEY = 55665;
const EEXEC_SALT_SIZE = 4;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

/** The result starts with some random bytes, which are cut off. */
export function decryptType1(cipher: Uint8Array, key: number, saltSize: number): Uint8Array {
  let state = key;
  const plain = cipher.map((byte) => {
    const mask = state >> 8;
    state = (Math.imul(byte + state, 52845) + 22719) & 0xffff;
    return byte ^ mask;
  });
  return plain.subarray(saltSize);
}

export function readTokens(segments: readonly Type1Segment[]): Token[] {
  const tokens: Token[] = [];
  for (const { isBinary, bytes } of segments) {
    // The encrypted part has a segment of its own, unless the font was made from a text file and has it in hex.
    const cipher = isBinary
      ? decodeBinary(bytes)
      : scan(decodeBinary(bytes), "eexec", tokens).replace(/^[ \t\r\n]+/, "");
    const isHex = /^[\da-f]{4}/i.test(cipher);
    const encrypted = isHex ? fromHex(cipher) : encodeBinary(cipher);
    scan(decodeBinary(decryptType1(encrypted, EEXEC_KEY, EEXEC_SALT_SIZE)), "closefile", tokens);
  }
  return tokens;
}

function fromHex(text: string): Uint8Array {
  const digits = text.replace(/[^\da-f]/gi, "");
  return new Uint8Array(digits.length >> 1).map((_, at) => Number.parseInt(digits.slice(2 * at, 2 * at + 2), 16));
}

/** Adds the tokens that come before `lastWord`, and returns the text after it. */
function scan(text: string, lastWord: string, tokens: Token[]): string {
  const pattern = /%[^\r\n]*|\/?[^\0\t\n\f\r ()<>[\]{}/%]+|[([\]{}]/g;
  // A font defines its own word for reading binary data. These are the usual ones.
  const binaryReaders = new Set(["RD", "-|"]);
  let lastName = "";
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [word] = match;
    const end = pattern.lastIndex;
    const previous = tokens.at(-1);
    if (word === lastWord) return text.slice(end);
    if (word === "readstring") binaryReaders.add(lastName);

    if (word.startsWith("/")) {
      lastName = word.slice(1);
      tokens.push({ kind: "name", text: lastName });
    } else if (word === "(") {
      pattern.lastIndex = endOfString(text, end);
      tokens.push({ kind: "string", text: withoutEscapes(text.slice(end, pattern.lastIndex - 1)) });
    } else if (binaryReaders.has(word) && previous?.kind === "word" && /^\d+$/.test(previous.text)) {
      const dataEnd = end + 1 + Number(previous.text); // One space comes before the data.
      if (dataEnd > text.length) throw damaged("the font stops in the middle of a glyph");
      tokens[tokens.length - 1] = { kind: "binary", text: text.slice(end + 1, dataEnd) };
      pattern.lastIndex = dataEnd;
    } else if (!word.startsWith("%")) {
      tokens.push({ kind: "word", text: word });
    }
  }
  return "";
}

/** Where the string's closing bracket ends. Font editors let a lone "(" into a notice, which then ends with its line. */
function endOfString(text: string, start: number): number {
  const endOfDefinition = /\) *(readonly +)?def[\r\n]/y;
  let depth = 1;
  for (let at = start; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "(") depth++;
    else if (text[at] === ")") {
      endOfDefinition.lastIndex = at;
      if (--depth === 0 || endOfDefinition.test(text)) return at + 1;
    }
  }
  return text.length;
}

function withoutEscapes(text: string): string {
  return text.replace(/\\(?:([0-7]{1,3})|\r\n?|\n|(.))/g, (_, octal?: string, letter: string = "") =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8) & 0xff) : (ESCAPES[letter] ?? letter),
  );
}
