import { printable } from "../../base/words.js";
import type { Finding } from "../../ops/audit/finding.js";
import { describeValue } from "../findings.js";

/** This is how Excel knows that the file is UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";

export const FINDING_COLUMNS = ["input", "path", "code", "level", "message", "value", "advice"] as const;

export type Cell = string | number | null | undefined;

function cell(value: Cell): string {
  // A spreadsheet runs a cell that starts like a formula, quoted or not.
  const inert = printable(String(value ?? "")).replace(/^\s*[=+\-@＝＋－＠]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One line, without its end. Every cell stays text. */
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

/** The findings for a spreadsheet, in pieces to write one after another. Every cell stays text. */
export function* csvReport(findings: Iterable<Finding>): Generator<string> {
  function* rows(): Generator<string> {
    for (const finding of findings) yield findingRow(finding);
  }
  yield* csvFile(FINDING_COLUMNS, rows());
}
