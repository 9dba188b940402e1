// How strip and fix carry one input through, and report it.

import {
  checkUnchanged,
  DiskSeals,
  dataFileName,
  protectCopy,
  rehearseInPlace,
  writeInPlace,
} from "../../node/for-command.js";
import { type Archive, ContentLossError, type StripPlan } from "../../node/index.js";
import { wordUnread } from "../../present/remedies.js";
import { printable } from "../../present/words.js";
import { EXIT } from "../exit.js";
import { printSummary, toFile, toFolderOrZip } from "../outputs.js";
import type { Reporter } from "../reporter.js";
import { type InputJob, passwordOf } from "../run.js";
import type { Terminal } from "../terminal.js";
import { refuse } from "../views/refusal.js";
import { type Place, placeFor, type RewriteFlags, type RewriteTask } from "./tasks.js";

/** What differs between strip and fix. */
export interface Rewriting<Plan extends StripPlan> {
  readonly name: "strip" | "fix";
  /** What a result is called: `NAME.clean.EXT`. */
  readonly suffix: string;
  /** For the totals: an input that is changed, one that would be, and one that needs no change. */
  readonly outcomes: { readonly done: string; readonly planned: string; readonly unneeded: string };
  plan(archive: Archive): Promise<Plan>;
  describe(plan: Plan, tense: "done" | "planned"): string;
  /** The lines under the summary. */
  details?(plan: Plan): string[];
  /** The changes that `plan.changes` does not list. */
  moreChanges?(plan: Plan): Iterable<{ readonly action: string; readonly text: string }>;
  /** More fields for `--json`. */
  record?(plan: Plan): object;
  /** The same fields for the loose files of a searched folder, which are only stripped. */
  readonly looseRecord?: object;
  /** A closing note for standard error. */
  advice?(plan: Plan): Promise<string | null>;
}

/** One input on its way through the command. */
interface Run<Plan extends StripPlan = StripPlan> {
  readonly command: Rewriting<Plan>;
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly flags: RewriteFlags;
  readonly archive: Archive;
  readonly plan: Plan;
  /** Null where nothing is to be written, and so nothing is refused. A dry run has the place of the real one. */
  readonly place: Place | null;
  /** What is known of the seals on disk, from the inputs before this one. */
  readonly seals?: DiskSeals;
}

/** What is written: nothing by a check or a dry run. */
function outputOf({ flags, place }: Run): string | null {
  return flags.dryRun ? null : (place?.output ?? null);
}

/** Writes the result, if one is wanted. Returns the guard's refusal, or null. */
async function carryOut({ terminal, flags, archive, plan, place, seals }: Run): Promise<ContentLossError | null> {
  const refusal = flags.inPlace ? null : plan.refusal;
  if (!place || refusal) {
    checkUnchanged(archive);
    return place && refusal;
  }
  try {
    const send = plan.writesFiles ? toFolderOrZip : toFile;
    await (flags.inPlace
      ? (flags.dryRun ? rehearseInPlace : writeInPlace)(plan, seals)
      : send(terminal, archive, { ...flags, ...place }, (target) => plan.write(target)));
    return null;
  } catch (error) {
    if (error instanceof ContentLossError) return error;
    throw error;
  }
}

function printWarnings({ command, reporter, flags, plan, place }: Run, isRefused: boolean): void {
  for (const diagnostic of plan.diagnostics)
    if (!isRefused || diagnostic.code !== "strip.empty") reporter.report(diagnostic);
  const fate = !place
    ? `${command.name} would refuse to remove this`
    : `its content ${flags.dryRun ? "would be" : "is"} lost`;
  for (const { path, reason } of isRefused ? [] : plan.losses) reporter.say("warning", `${path}: ${fate}: ${reason}`);
  reporter.finish();
}

/** What `--json` prints. */
export type RewriteRecord = Pick<StripPlan, "changed" | "summary" | "renewed" | "remaining" | "unread" | "losses"> & {
  readonly input: string;
  readonly output: string | null;
  readonly clean: boolean;
  readonly refused: boolean;
  readonly changes: Change[] | null;
};
type Change = ReturnType<StripPlan["changes"]> extends Iterable<infer One> ? One : never;

function recordOf(run: Run, refused: boolean, listsChanges: boolean): RewriteRecord {
  const { command, flags, archive, plan } = run;
  const { changed, isClean: clean, summary, renewed, remaining, unread, losses } = plan;
  return {
    input: archive.name,
    output: refused ? null : outputOf(run),
    changed,
    clean,
    refused,
    summary,
    renewed,
    remaining,
    unread: unread.map(wordUnread),
    losses,
    changes: listsChanges ? [...plan.changes()] : null,
    ...((flags.json || flags.sarif !== undefined) && command.record?.(plan)),
  };
}

function printResult(run: Run, refused: boolean): void {
  const { command, terminal, flags, archive, plan } = run;
  const output = outputOf(run);
  const record = recordOf(run, refused, !!(flags.dryRun || flags.verbose));
  const { changes } = record;
  if (changes && !flags.json && output !== "-") {
    const print = (action: string, text: string): void => terminal.print(`${action.padEnd(7)} ${printable(text)}`);
    for (const { action, path } of changes) print(action, path);
    for (const { action, text } of command.moreChanges?.(plan) ?? []) print(action, text);
  }
  if (refused && !flags.json) return;
  const parts = [
    command.describe(plan, output === null ? "planned" : "done"),
    output !== null && output !== "-" && !flags.inPlace && `wrote ${output}`,
  ];
  const lines = [`${archive.name}: ${parts.filter(Boolean).join("; ")}`, ...(command.details?.(plan) ?? [])];
  const text = lines.map(printable).join("\n");
  printSummary(terminal, { ...flags, output: output ?? undefined }, text, record);
}

export interface RewriteResult {
  /** A word for the totals. Null for a folder with no loose junk, which gets no line. */
  readonly outcome: string | null;
  /** Only for a report. */
  readonly record?: RewriteRecord;
  /** Whether the result went to standard output. */
  readonly carriesArchive?: boolean;
}

function outcomeOf(run: Run, isRefused: boolean): string {
  const {
    plan,
    command: { outcomes },
  } = run;
  if (isRefused) return "refused";
  if (plan.diagnostics.some(({ severity }) => severity === "error")) return "failed";
  if (plan.changed) return outputOf(run) === null ? outcomes.planned : outcomes.done;
  return plan.isClean ? outcomes.unneeded : "unchanged";
}

export async function rewriteOne(run: Run): Promise<RewriteResult> {
  const { command, terminal, reporter, flags, archive, plan } = run;
  const refusal = await carryOut(run);
  if (flags.check && plan.changed) terminal.raiseExitCode(EXIT.found);
  printWarnings(run, refusal !== null);
  printResult(run, refusal !== null);
  const isLocked =
    archive.encrypted && passwordOf(flags) === undefined && plan.losses.some(({ kind }) => kind === "header");
  if (refusal) refuse(terminal, reporter, refusal, { ...flags, input: archive.name, canKeep: true, isLocked });
  const advice = refusal || flags.quiet ? null : await command.advice?.(plan);
  if (advice) reporter.say("note", advice);
  return {
    outcome: outcomeOf(run, refusal !== null),
    record: flags.sarif === undefined ? undefined : recordOf(run, refusal !== null, true),
    carriesArchive: outputOf(run) === "-",
  };
}

export type RewriteJob = InputJob<RewriteTask, RewriteResult>;

export function rewriteJob<Plan extends StripPlan>(command: Rewriting<Plan>, flags: RewriteFlags): RewriteJob {
  const seals = new DiskSeals();
  return {
    flags,
    async work(archive, { task, reporter, terminal }) {
      if (!task.wasNamed && !archive.traits.isWritableArchive) {
        reporter.say("note", "it is no ZIP or tar archive, so a search leaves it as it is");
        return { outcome: "unchanged" };
      }
      const plan = await command.plan(archive);
      const place = flags.check ? null : placeFor(task, flags, command.suffix, plan.writesFiles, dataFileName(archive));
      if (place && !flags.inPlace) await protectCopy(plan, task.input, place.output);
      return rewriteOne({ command, terminal, reporter, flags, archive, plan, place, seals });
    },
  };
}
