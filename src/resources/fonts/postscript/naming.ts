// A Type 1 font states its family and its full name, but not its style.
import { comparable } from "../font-file.js";
import { type FontNames, postScriptNameFrom } from "../opentype/names.js";
import { REGULAR_WEIGHT, readStyle, splitStyle } from "../opentype/style.js";
import type { Type1Program } from "./program.js";

const LONGEST_NAME = 127;
/** Two of them must fit in a `name` table. */
const LONGEST_NOTICE = 14_000;

export function namesOf(program: Type1Program, fileName: string): FontNames {
  const text = (key: string): string | undefined =>
    program
      .text(key)
      ?.replace(/\p{Cc}/gu, " ")
      .slice(0, LONGEST_NAME);
  const fontName = text("FontName") ?? fileName;
  const [, stem = fontName, suffix = ""] = /^(.+?)-(.+)$/.exec(fontName) ?? [];
  const [family] = splitStyle(text("FamilyName") ?? stem);
  const fullName = text("FullName") ?? fontName;

  const suffixWords = suffix.split(/-|(?<=[a-z])(?=[A-Z])/).filter((word) => !/^Regu?$/.test(word));
  const words = withoutFamily(fullName, family) || suffixWords.join(" ");
  const version = text("version");
  return {
    family,
    style: readStyle(completed(words, text("Weight") ?? "", family, program.number("ItalicAngle") ?? 0)),
    fullName,
    postScriptName: postScriptNameFrom(fontName),
    version: version ? `Version ${version}` : null,
    copyright: copyrightOf(program),
  };
}

/** What follows the family in the full name, however the two are spaced. Null if it does not start with the family. */
export function withoutFamily(fullName: string, family: string): string | null {
  const letters = comparable(family);
  for (let end = 1; end <= fullName.length; end++) {
    if (comparable(fullName.slice(0, end)) === letters)
      return fullName
        .slice(end)
        .replace(/[ _-]+/g, " ")
        .trim();
  }
  return null;
}

/** Adds the weight and "Italic" where the style's name lacks them. "Medium" is ignored, as it often means regular. */
function completed(words: string, weight: string, family: string, italicAngle: number): string {
  const named = readStyle(words);
  const isNamed = named.weight !== REGULAR_WEIGHT || /regular|roman|book|normal|plain/i.test(words);
  const addsWeight = !isNamed && !/medium/i.test(weight) && readStyle(weight).weight !== REGULAR_WEIGHT;
  // A script face leans without being the italic of anything, and has no style in its name.
  const addsItalic = !named.isItalic && italicAngle !== 0 && /ital|obli?|It$/i.test(`${words} ${family}`);
  return [addsWeight && weight, words, addsItalic && "Italic"].filter(Boolean).join(" ");
}

/** Type 1 has two entries for this, and makers use either or both. */
function copyrightOf(program: Type1Program): string | null {
  const notices = ["Notice", "Copyright"].map((key) => program.text(key)?.slice(0, LONGEST_NOTICE) ?? "");
  const whole = notices.find((notice) => notices.every((other) => notice.includes(other)));
  return (whole ?? notices.join("\n")) || null;
}
