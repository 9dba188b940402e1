import type { Finding, FindingCode, Level } from "../../index.js";
import { compareFindings, describeValue } from "../../present/findings.js";
import { FINDING_CODES, LEVELS } from "../../present/tables.js";
import { plural, printable } from "../../present/words.js";
import type { Paint } from "../standard-stream.js";

const COLOURS = { high: "red", warning: "yellow", info: "cyan" } as const;
/** Below the level `high`, only this many different values of one code are printed. */
const MOST_GROUPS = 10;

/** Findings that differ in nothing but their paths. */
interface Group {
  readonly first: Finding;
  readonly paths: (string | null)[];
}

interface Section {
  readonly code: FindingCode;
  readonly groups: Map<string, Group>;
  count: number;
}

function levelCounts(counts: Readonly<Record<Level, number>>, paint: Paint): string {
  const words = (level: Level): string => plural(counts[level], level, level === "warning" ? "warnings" : level);
  const parts = LEVELS.toReversed().filter((level) => counts[level] > 0);
  return parts.map((level) => paint(COLOURS[level], words(level))).join(", ") || paint("green", "nothing found");
}

export function totalLine(inputs: number, counts: Readonly<Record<Level, number>>, paint: Paint): string {
  return `${paint("bold", `${plural(inputs, "input")}:`)} ${levelCounts(counts, paint)}`;
}

function groupLines({ first, paths }: Group, paint: Paint, verbose: boolean): string[] {
  const { code, path, message, value } = first;
  const subject = paths.length > 1 ? `${plural(paths.length, "item")}, such as ${path}` : path;
  const values = describeValue(value)
    .filter((line) => line !== "" && line !== path)
    .map(printable);
  const own = message === FINDING_CODES[code].message ? [] : [paint("dim", printable(message))];
  const [only = ""] = values;
  const name = subject === null ? "" : paint("bold", printable(subject));
  const lines =
    values.length <= 1 && own.length === 0
      ? [[name, only].filter(Boolean).join(": ")]
      : [name, ...[...own, ...values].map((line) => `  ${line}`)];
  const others = verbose && paths.length > 1 ? paths.map((other) => `  - ${printable(other ?? "")}`) : [];
  return [...lines.filter(Boolean), ...others];
}

function sectionLines({ code, groups, count }: Section, paint: Paint, verbose: boolean): string[] {
  const { level, noun, message } = FINDING_CODES[code];
  const all = [...groups.values()].sort((a, b) => b.paths.length - a.paths.length);
  const shown = verbose || level === "high" ? all : all.slice(0, MOST_GROUPS);
  const rest = count - shown.reduce((sum, { paths }) => sum + paths.length, 0);
  const body = [
    ...(all.some(({ first }) => first.message === message) ? [paint("dim", message)] : []),
    ...shown.flatMap((group) => groupLines(group, paint, verbose)),
    ...(rest > 0 ? [`and ${plural(rest, "more", "more")} (--verbose or --json has them all)`] : []),
    ...[...new Set(all.map(({ first }) => first.advice))].map((advice) => paint("dim", `→ ${advice}`)),
  ];
  const heading = `${paint(COLOURS[level], level.toUpperCase())} ${plural(count, noun[0], noun[1])} ${paint("dim", `[${code}]`)}`;
  return ["", heading, ...body.map((line) => `  ${line}`)];
}

/** The findings of one input, gathered so that equal ones are one line with a count. */
export class FindingGroups {
  size = 0;
  private readonly sections = new Map<FindingCode, Section>();
  private readonly counts: Record<Level, number> = { high: 0, warning: 0, info: 0 };

  add(finding: Finding): void {
    const { code, level, message, value, advice, path } = finding;
    const section = this.sections.get(code) ?? { code, groups: new Map<string, Group>(), count: 0 };
    const key = `${message}\n${advice}\n${JSON.stringify(value)}`;
    const group = section.groups.get(key) ?? { first: finding, paths: [] };
    group.paths.push(path);
    section.groups.set(key, group);
    section.count++;
    this.sections.set(code, section);
    this.counts[level]++;
    this.size++;
  }

  render(input: string, paint: Paint, verbose: boolean): string {
    const heading = `${paint("bold", `${printable(input)}:`)} ${levelCounts(this.counts, paint)}`;
    const sections = [...this.sections.values()].sort(compareFindings);
    const lines = sections.flatMap((section) => sectionLines(section, paint, verbose));
    return [heading, ...lines, ...(lines.length > 0 ? [""] : [])].join("\n");
  }
}
