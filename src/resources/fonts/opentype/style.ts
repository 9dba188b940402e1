// What the words of a style name, such as "Condensed Semibold Italic", say about a font.

export interface Style {
  name: string;
  /** From 100 to 900. */
  weight: number;
  /** From 1 to 9. */
  width: number;
  /** Whether it is the bold of its family in a font menu. A semibold or a black is a family of its own there. */
  isBold: boolean;
  isItalic: boolean;
  /** What is left of the name without the words for regular, bold and italic. */
  variant: string;
}

export const REGULAR_WEIGHT = 400;
export const MEDIUM_WEIGHT = 500;
export const BOLD_WEIGHT = 700;
const NORMAL_WIDTH = 5;

// In each list, the first row that matches counts.
const WEIGHTS: readonly [RegExp, number][] = [
  [/\b(thin|hairline)\b/i, 100],
  [/\b(extra|ultra) ?light\b/i, 200],
  [/\blight\b/i, 300],
  [/\b((semi|demi) ?bold|demi)\b/i, 600],
  [/\b((extra|ultra) ?bold|heavy)\b/i, 800],
  [/\b((extra|ultra)?black|ultra(?! ?(cond|comp|exp|ext)))\b/i, 900],
  [/\bbold\b/i, BOLD_WEIGHT],
  [/\bmedium\b/i, MEDIUM_WEIGHT],
];
const WIDTHS: readonly [RegExp, number][] = [
  [/\bultra ?(cond|compressed)/i, 1],
  [/\b(extra ?cond|compressed)/i, 2],
  [/\bsemi ?cond/i, 4],
  [/\b(cond(ensed)?|narrow)\b/i, 3],
  [/\bsemi ?(expanded|extended)/i, 6],
  [/\b(expanded|extended|wide)\b/i, 7],
];
const ITALIC = /\b(italic|ital|it|oblique|kursiv|slanted|inclined)\b/gi;
const REGULAR = /\b(regular|roman|normal|plain)\b/gi;

export function readStyle(name: string): Style {
  const spaced = name.replace(/([a-z])([A-Z])/g, "$1 $2");
  const weight = WEIGHTS.find(([words]) => words.test(spaced))?.[1] ?? REGULAR_WEIGHT;
  const isBold = weight === BOLD_WEIGHT;
  const variant = spaced.replace(ITALIC, "").replace(REGULAR, "");
  return {
    name: name || "Regular",
    weight,
    width: WIDTHS.find(([words]) => words.test(spaced))?.[1] ?? NORMAL_WIDTH,
    isBold,
    isItalic: spaced.search(ITALIC) >= 0,
    variant: (isBold ? variant.replace(/\bbold\b/i, "") : variant).replace(/ +/g, " ").trim(),
  };
}

/** Font editors often put the style in the family's name too. */
const STYLE_AT_END = /(?<=.)[ -](Bold[ -]?(Italic|Oblique)|(?<!(Semi|Demi|Extra|Ultra).)Bold|Italic|Oblique|Regular)$/;

/** Splits "Times Bold" into "Times" and "Bold". The style is empty if the name ends in none. */
export function splitStyle(name: string): [family: string, style: string] {
  const family = name.replace(STYLE_AT_END, "");
  return [family, name.slice(family.length + 1)];
}

/** One of the four styles that a font menu links together. */
export function linkedStyleName({ isBold, isItalic }: Pick<Style, "isBold" | "isItalic">): string {
  return [isBold && "Bold", isItalic && "Italic"].filter(Boolean).join(" ") || "Regular";
}
