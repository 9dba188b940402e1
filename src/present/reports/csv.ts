// The CSV reports: findings, an inventory of items, and a timeline. A spreadsheet reads text from an archive as text.
import { printable } from "../../base/words.js";
import type { Json } from "../../formats/attributes/plist.js";
import type { Finding, FindingCode } from "../../ops/audit/finding.js";
import { sourceKind } from "../../ops/audit/part-findings.js";
import type { ListRecord } from "../../ops/list.js";
import { describeValue } from "../findings.js";
import { dateText } from "../item.js";

/** This is how Excel knows that the file is UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";

/** A string stays text. A number and a date are left for the spreadsheet to read as such. */
type Cell = string | number | { readonly date: string | null } | null | undefined;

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
function csvRow(cells: readonly Cell[]): string {
  return cells.map(cell).join(",");
}

/** A whole file from what `csvRow` made, in pieces to write one after another. */
export function* csvFile(columns: readonly string[], rows: Iterable<string>): Generator<string> {
  yield `${BYTE_ORDER_MARK}${csvRow(columns)}\r\n`;
  for (const row of rows) yield `${row}\r\n`;
}

export const FINDING_COLUMNS = ["input", "path", "code", "level", "message", "value", "advice"] as const;

export function findingRow({ input, path, code, level, message, value, advice }: Finding): string {
  return csvRow([input, path, code, level, message, describeValue(value).join(" | "), advice]);
}

const COLUMNS: Readonly<Record<string, (record: ListRecord) => Cell>> = {
  input: ({ input }) => input,
  path: ({ path }) => path,
  kind: ({ kind }) => kind,
  status: ({ status }) => status,
  size: ({ size }) => size,
  dataHash: ({ dataHash }) => dataHash,
  resourceForkSize: ({ resourceForkSize }) => resourceForkSize,
  forkHash: ({ forkHash }) => forkHash,
  resourceCount: ({ resourceCount }) => resourceCount,
  type: ({ type }) => type,
  creator: ({ creator }) => creator,
  created: (record) => ({ date: dateText(record, "created") }),
  modified: (record) => ({ date: dateText(record, "modified") }),
  backedUp: (record) => ({ date: dateText(record, "backedUp") }),
  accessed: (record) => ({ date: dateText(record, "accessed") }),
  datesFromContainer: ({ datesFromContainer }) => datesFromContainer.join(" | "),
  header: ({ header }) => header,
  xattrs: ({ xattrs }) => xattrs.map(({ name }) => name).join(" | "),
  volume: ({ volume }) => volume,
  format: ({ format }) => format,
  opened: ({ opened }) => (opened === null ? null : opened ? "yes" : "no"),
};

export const INVENTORY_COLUMNS: readonly string[] = Object.keys(COLUMNS);

export function inventoryRow(record: ListRecord): string {
  return csvRow(Object.values(COLUMNS).map((cellOf) => cellOf(record)));
}

/** The timeline has a row for each event that a finding gives a time for. */
export const TIMELINE_COLUMNS = ["time", "event", "input", "path", "agent", "url", "referrer"] as const;

export interface TimelineRow {
  /** Sorts by time when it is compared as text. */
  readonly key: string;
  readonly row: string;
}

type Fields = Readonly<Record<string, Json>>;

interface Event {
  readonly event: string;
  readonly time: Json | undefined;
  /** Left out for a download or quarantine event, which takes the agent from the file's quarantine record. */
  readonly agent?: Json;
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z?$/;
const MAIL_EVENTS: ReadonlyMap<string, string> = new Map([
  ["com_apple_mail_dateSent", "mail-sent"],
  ["com_apple_mail_dateReceived", "mail-received"],
]);

function spotlightEvents({ name, value = null }: Fields): Event[] {
  const attribute = String(name).replace(/^com\.apple\.metadata:/, "");
  return [value].flat().map((time) => ({ event: MAIL_EVENTS.get(attribute) ?? attribute, time, agent: null }));
}

const EVENTS: Partial<Record<FindingCode, (value: Json) => Event[]>> = {
  quarantine: (value) => [{ event: "quarantined", time: (value as Fields).time }],
  "download-date": (value) => [value].flat().map((time) => ({ event: "downloaded", time })),
  "last-used": (time) => [{ event: "last-used", time, agent: null }],
  spotlight: (value) => spotlightEvents(value as Fields),
  "source-control": (value) => [
    { event: "checked-out", time: (value as Fields).time, agent: (value as Fields).user ?? null },
  ],
};

function asText(value: Json | undefined): string {
  return typeof value === "string" ? value : "";
}

/** A mail has a sender and a subject in place of the address and the referring page. */
function addressesIn(findings: readonly Finding[]): [url: string, referrer: string] {
  const values = (findings.find(({ code }) => code === "download-url")?.value ?? []) as readonly Json[];
  const texts = values.map(asText);
  const [first = "", second = ""] = texts;
  return sourceKind(values) === "mail" ? [texts.find((text) => /^message:/i.test(text)) ?? "", first] : [first, second];
}

/** `findings` are all those of one file. */
export function timelineRows(findings: readonly Finding[]): TimelineRow[] {
  const addresses = addressesIn(findings);
  const fetcher = (findings.find(({ code }) => code === "quarantine")?.value as Fields | undefined)?.agent;
  return findings.flatMap(({ input, path, code, value }) =>
    (EVENTS[code]?.(value) ?? []).flatMap(({ event, time, agent = fetcher }) => {
      if (typeof time !== "string" || !ISO_TIME.test(time)) return [];
      // Without its Z, a whole second sorts before its fractions.
      return {
        key: time.replace("Z", ""),
        row: csvRow([{ date: time }, event, input, path, asText(agent), ...addresses]),
      };
    }),
  );
}
