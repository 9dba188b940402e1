import { printable } from "../../base/words.js";
import type { Finding } from "../../ops/audit/finding.js";
import { describeValue } from "../findings.js";

/** This is how Excel knows that the file is UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";

export const FINDING_COLUMNS = ["input", "path", "code", "level", "message", "value", "advice"] as const;

/** A string stays text. A number and a date are left for the spreadsheet to read as such. */
export type Cell = string | number | { readonly date: string | null } | null | undefined;

/** A spreadsheet runs a cell that starts like a formula, quoted or not. Some swallow a first apostrophe. */
const FORMULA = /^\s*[=+\-@＝＋－＠']/;
/** Truth values and errors, in English and the larger European languages. */
const CONSTANT = /^\s*(?:true|false|wahr|falsch|vrai|faux|verdadero|falso|vero|waar|onwaar|#[\p{L}/0]+[!?]?)\s*$/iu;
const MONTHS =
  "j[aä]n|ene|gen|f[eé][bv]|m[aä]r|mrt|a[pvb]r|ma[yig]|mei|ju[nli]|giu|lug|aug|ao[uû]|ago|se[pt]|o[ckut]t|nov|d[eéi][cz]";
const DAYS = "mon|tue|wed|thu|fri|sat|sun";
/** The words that a number, an amount, a date or a time can hold. */
const WORD_IN_VALUE = new RegExp(
  `^(?:(?:${MONTHS}|${DAYS})\\p{L}{0,7}|[ap]m?|[emtzr]|st|nd|rd|th|de|kr|zł|usd|eur|gbp|chf|[年月日時时分秒년월일])$`,
  "iu",
);

/** Whether a spreadsheet may turn the text into a number, a date or a truth value, as it does 007, 1e5, 1-2 and SEPT2. */
function looksLikeValue(text: string): boolean {
  if (!/\p{Nd}/u.test(text)) return CONSTANT.test(text);
  for (const [word] of text.matchAll(/\p{L}+/gu)) if (!WORD_IN_VALUE.test(word)) return CONSTANT.test(text);
  return true;
}

function cell(value: Cell): string {
  if (typeof value !== "string") return String((typeof value === "object" ? value?.date : value) ?? "");
  const text = printable(value);
  const inert = FORMULA.test(text) || looksLikeValue(text) ? `'${text}` : text;
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One line, without its end. */
export function csvRow(cells: readonly Cell[]): string {
  return cells.map(cell).join(",");
}

/** A whole file from what `csvRow` made, in pieces to write one after another. */
export function* csvFile(columns: readonly string[], rows: Iterable<string>): Generator<string> {
  yield `${BYTE_ORDER_MARK}${csvRow(columns)}\r\n`;
  for (const row of rows) yield `${row}\r\n`;
}

export function findingRow({ input, path, code, level, message, value, advice }: Finding): string {
  return csvRow([input, path, code, level, message, describeValue(value).join(" | "), advice]);
}
