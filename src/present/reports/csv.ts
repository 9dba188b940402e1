import { printable } from "../../base/words.js";
import type { Finding } from "../../ops/audit/finding.js";
import { describeValue } from "../findings.js";

/** The byte-order mark is how Excel knows that the file is UTF-8. */
const CSV_HEADER = "\ufeffinput,path,code,level,message,value,advice\r\n";

function cell(text: string): string {
  // A spreadsheet runs a cell that starts like a formula, quoted or not.
  const inert = printable(text).replace(/^\s*[=+\-@＝＋－＠]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function csvRow({ input, path, code, level, message, value, advice }: Finding): string {
  return `${[input, path ?? "", code, level, message, describeValue(value).join(" | "), advice].map(cell).join(",")}\r\n`;
}

/** The findings for a spreadsheet, in pieces to write one after another. Every cell stays text. */
export function* csvReport(findings: Iterable<Finding>): Generator<string> {
  yield CSV_HEADER;
  for (const finding of findings) yield csvRow(finding);
}
