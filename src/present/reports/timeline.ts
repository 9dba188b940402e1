// The events that findings give a time for.
import type { Json } from "../../formats/attributes/plist.js";
import type { Finding, FindingCode } from "../../ops/audit/finding.js";
import { sourceKind } from "../../ops/audit/part-findings.js";
import { csvRow } from "./csv.js";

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
  /** Left out for an event of the file's arrival, which takes the quarantine's agent. */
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
