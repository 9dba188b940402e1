// What `strip --check` and `fix --check` found in one input, for a code host.
import type { Loss } from "../../base/errors.js";
import { plural } from "../../base/words.js";
import type { Repair } from "../../ops/fix/fix.js";
import type { StripSummary, UnreadPart } from "../../ops/strip/draft.js";
import { describeStrip } from "../strip.js";
import type { Notice, Rule } from "./sarif.js";

/** The fields that are needed of the record that `--json` prints. */
export interface CheckRecord {
  readonly summary: StripSummary;
  readonly changes: readonly { readonly path: string; readonly action: "remove" | "rewrite" }[] | null;
  readonly losses: readonly Loss[];
  readonly unread: readonly UnreadPart[];
  readonly repairs?: readonly Repair[];
}

const RULES = {
  junk: {
    id: "mac-metadata",
    level: "high",
    title: "Mac metadata",
    help: "Run the same command with --in-place in place of --check",
  },
  loss: {
    id: "content-in-header",
    level: "warning",
    title: "File that needs its Mac metadata",
    help: "Get it out with zipfork recover, or keep it with --keep content",
  },
  unread: { id: "not-read", level: "warning", title: "Part that was not checked", help: "It may hold Mac metadata" },
  failure: { id: "unreadable", level: "high", title: "Input that could not be checked", help: "Get a sound copy" },
} as const satisfies Record<string, Rule>;

const MOST_NAMED = 5;

function someOf(paths: readonly string[]): string {
  const rest = paths.length - MOST_NAMED;
  return paths.slice(0, MOST_NAMED).join(", ") + (rest > 0 ? ` and ${plural(rest, "other")}` : "");
}

/** An archive gets one notice however much junk it has, since a code host shows only so many. */
function junkNotices({ summary, changes }: CheckRecord, command: string, isFolder: boolean): Notice[] {
  const rule = RULES.junk;
  if (isFolder && changes?.length)
    return changes.map(({ path, action }) => ({ rule, path, text: `zipfork ${command} would ${action} this` }));
  const removal = describeStrip(summary, "planned");
  const paths = changes?.length ? `: ${someOf(changes.map(({ path }) => path))}` : "";
  return removal ? [{ rule, path: null, text: `zipfork ${command} ${removal}${paths}` }] : [];
}

function repairNotices(repairs: readonly Repair[]): Notice[] {
  const byFault = new Map<string, { readonly first: Repair; readonly paths: string[] }>();
  for (const repair of repairs) {
    const key = `${repair.code} ${repair.message}`;
    const fault = byFault.get(key) ?? { first: repair, paths: [] };
    fault.paths.push(repair.path);
    byFault.set(key, fault);
  }
  return [...byFault.values()].map(({ first: { code, message }, paths }) => ({
    rule: { id: code, level: "high", title: `Needs the repair ${code}`, help: RULES.junk.help },
    path: null,
    text: `${someOf(paths)}: ${message}`,
  }));
}

export function checkNotices(record: CheckRecord, command: "strip" | "fix", isFolder: boolean): Notice[] {
  return [
    ...junkNotices(record, command, isFolder),
    ...repairNotices(record.repairs ?? []),
    ...record.losses.map(({ path, reason }) => ({
      rule: RULES.loss,
      path,
      text: `${command} would refuse to remove this: ${reason}`,
    })),
    ...record.unread.map(({ path, message }) => ({ rule: RULES.unread, path, text: `not checked: ${message}` })),
  ];
}

export function failureNotice(message: string): Notice {
  return { rule: RULES.failure, path: null, text: `Could not be checked: ${message}` };
}
