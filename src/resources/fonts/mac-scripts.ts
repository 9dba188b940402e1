// The character sets of the classic Mac's scripts, by the numbers that fonts use for them.
import { type Decode, decodeMacRoman, decoderFor } from "../../base/text.js";

const ROMAN = 0;
/** A code that means nothing in Unicode, as in symbol fonts, becomes the character `PRIVATE_USE + code`. */
export const PRIVATE_USE = 0xf000;
export const CURRENCY = 0xa4;
export const EURO = 0x20ac;
/** In Mac Roman, and in Mac Cyrillic. */
export const CURRENCY_CODES = [0xdb, 0xff];

// The upper halves of the sets that the Encoding Standard lacks.
const GREEK =
  "Ä¹²É³ÖÜ΅àâä΄¨çéèêë£™îï•½‰ôö¦€ùûü†ΓΔΘΛΞΠß®©ΣΪ§≠°·Α±≤≥¥ΒΕΖΗΙΚΜΦΫΨΩ" +
  "άΝ¬ΟΡ≈Τ«»…\u00a0ΥΧΆΈœ–―“”‘’÷ΉΊΌΎέήίόΏύαβψδεφγηιξκλμνοπώρστθωςχυζϊϋΐΰ\u00ad";
const CENTRAL_EUROPEAN =
  "ÄĀāÉĄÖÜáąČäčĆćéŹźĎíďĒēĖóėôöõúĚěü†°Ę£§•¶ß®©™ę¨≠ģĮįĪ≤≥īĶ∂∑łĻļĽľĹĺŅ" +
  "ņŃ¬√ńŇ∆«»…\u00a0ňŐÕőŌ–—“”‘’÷◊ōŔŕŘ‹›řŖŗŠ‚„šŚśÁŤťÍŽžŪÓÔūŮÚůŰűŲųÝýķŻŁżĢˇ";

/** Languages with a form of Mac Roman of their own: the characters that they replace, and with what. */
const ROMAN_VARIANTS = new Map([
  [15, ["†‹›ﬁﬂ‡", "ÝÐðÞþý"]], // Icelandic
  [17, ["⁄€‹›ﬁﬂı", "ĞğİıŞş\uf8a0"]], // Turkish
  [18, ["©Æ¥πæ∆»–ÿŸﬁﬂ‡ÊË\uf8ff˘˙˝˛", "ŠŽ∆šžĆČĐ\uf8ff©Æ»–ćčđπËÊæ"]], // Croatian
  [37, ["ÆØæøﬁﬂ", "ĂȘășȚț"]], // Romanian
]);

const SCRIPTS = new Map<number, () => Decode>([
  [1, () => decoderFor("shift_jis")],
  [2, () => decoderFor("big5")],
  [3, () => decoderFor("euc-kr")],
  [4, () => lettersOf("iso-8859-6", 0xc1, 0xf2)],
  [5, () => lettersOf("iso-8859-8", 0xe0, 0xfa)],
  [6, () => withUpperHalf(GREEK)],
  [7, () => decoderFor("x-mac-cyrillic")],
  [21, () => lettersOf("windows-874", 0xa1, 0xf9)],
  [25, () => decoderFor("gbk")],
  [29, () => withUpperHalf(CENTRAL_EUROPEAN)],
]);

/** `chosen` is the user's encoding. It also replaces Roman, since many fonts for other scripts claim to be Roman. */
export function macDecoder(script: number, language: number, chosen: Decode): Decode {
  if (script !== ROMAN) return SCRIPTS.get(script)?.() ?? (chosen === decodeMacRoman ? withUpperHalf("") : chosen);
  const [from, to] = ROMAN_VARIANTS.get(language) ?? [];
  if (!from || !to) return chosen;
  return (bytes) => Array.from(decodeMacRoman(bytes), (letter) => to[from.indexOf(letter)] ?? letter).join("");
}

/**
 * Apple gave the euro the code of the currency sign in 1998, and today's decoders follow that. Most classic fonts are
 * older, so this is the default for a font's code.
 */
export function beforeTheEuro(code: number, character: number): number {
  return character === EURO && CURRENCY_CODES.includes(code) ? CURRENCY : character;
}

/** A code of one byte always gets a character, if only a private one. One of two bytes may get none. */
export function unicodeOfMacCode(script: number, language: number, chosen: Decode): (code: number) => number | null {
  const decode = macDecoder(script, language, chosen);
  return (code) => {
    const [character = "\ufffd", more] = decode(code > 0xff ? Uint8Array.of(code >> 8, code) : Uint8Array.of(code));
    if (character !== "\ufffd" && more === undefined) return beforeTheEuro(code, character.codePointAt(0) ?? 0);
    return code > 0xff ? null : PRIVATE_USE + code;
  };
}

function withUpperHalf(half: string): Decode {
  return (bytes) =>
    Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : (half[byte - 128] ?? "\ufffd"))).join("");
}

/** For a Mac set that shares only its letters with a standard one. */
function lettersOf(label: string, first: number, last: number): Decode {
  const letters = Uint8Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return withUpperHalf("\ufffd".repeat(first - 128) + decoderFor(label)(letters));
}
