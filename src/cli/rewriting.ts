// What strip and fix share: where the result goes, and how an input is carried through and reported.
import { basename, dirname, join } from "node:path";
import { absolutePath, checkUnchanged, statOf } from "../node/for-command.js";
import {
  type Archive,
  ContentLossError,
  type StripOptions,
  type StripPlan,
  UsageError,
  writeInPlace,
} from "../node/index.js";
import { splitArchiveName } from "../present/file-names.js";
import { printable } from "../present/words.js";
import { EXIT, raiseExitCode } from "./exit.js";
import type { CommonFlags } from "./flags.js";
import { forEachInput, withTerminal } from "./inputs.js";
import { checkOutputsDiffer, printSummary, toFile, toFolderOrZip } from "./outputs.js";
import type { Reporter } from "./reporter.js";
import type { Terminal } from "./terminal.js";
import { refuse } from "./views/refusal.js";
import { Totals } from "./views/totals.js";

export interface RewriteFlags extends CommonFlags, StripOptions {
  readonly output?: string;
  readonly inPlace?: boolean;
  readonly check?: boolean;
  readonly dryRun?: boolean;
  readonly overwrite?: boolean;
}

/** What a command that rewrites its inputs has of its own. */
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
  /** A last word on standard error. */
  advice?(plan: Plan): Promise<string | null>;
}

function namesFolder(path: string): boolean {
  return /[/\\]$/.test(path) || statOf(path)?.isDirectory() === true;
}

function outputFor(
  { name: input }: Archive,
  plan: StripPlan,
  { output, inPlace }: RewriteFlags,
  several: boolean,
  suffix: string,
): string {
  if (inPlace) return input;
  if (input === "-") return output ?? "-";
  const name = basename(absolutePath(input));
  if (output !== undefined) return (several || !plan.writesFiles) && namesFolder(output) ? join(output, name) : output;
  const folder = basename(input) === name ? dirname(input) : dirname(absolutePath(input));
  const [stem, extension] = plan.writesFiles ? [name, ""] : splitArchiveName(name);
  return join(folder, `${stem}.${suffix}${extension}`);
}

/** One input on its way through the command. */
interface Run<Plan extends StripPlan = StripPlan> {
  readonly command: Rewriting<Plan>;
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly flags: RewriteFlags;
  readonly archive: Archive;
  readonly plan: Plan;
  /** Null for a check or a dry run. */
  readonly output: string | null;
}

/** Writes the result, if one is wanted. Returns the guard's refusal, or null. */
async function carryOut({ terminal, flags, archive, plan, output }: Run): Promise<ContentLossError | null> {
  const refusal = flags.inPlace ? plan.refusalInPlace : plan.refusal;
  if (output === null || refusal) {
    checkUnchanged(archive);
    return flags.check ? null : refusal;
  }
  try {
    const send = plan.writesFiles ? toFolderOrZip : toFile;
    await (flags.inPlace
      ? writeInPlace(plan)
      : send(terminal, archive, { ...flags, output }, (target) => plan.write(target)));
    return null;
  } catch (error) {
    if (error instanceof ContentLossError) return error;
    throw error;
  }
}

function printWarnings({ command, reporter, flags, plan, output }: Run, isRefused: boolean): void {
  for (const diagnostic of plan.diagnostics)
    if (!isRefused || diagnostic.code !== "strip.empty") reporter.report(diagnostic);
  const fate = flags.check
    ? `${command.name} would refuse to remove this`
    : `its content ${output === null ? "would be" : "is"} lost`;
  for (const { path, reason } of isRefused ? [] : plan.losses) reporter.say("warning", `${path}: ${fate}: ${reason}`);
  reporter.finish();
}

function printResult({ command, terminal, flags, archive, plan, output }: Run, refused: boolean): void {
  const { changed, isClean: clean, summary, remaining, unread, losses } = plan;
  const changes = flags.dryRun || flags.verbose ? [...plan.changes()] : null;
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
  const record = {
    input: archive.name,
    output: refused ? null : output,
    changed,
    clean,
    refused,
    summary,
    remaining,
    unread,
    losses,
    changes,
    ...(flags.json && command.record?.(plan)),
  };
  printSummary(terminal, { ...flags, output: output ?? undefined }, text, record);
}

/** Returns whether it was refused. */
async function rewriteOne(run: Run): Promise<boolean> {
  const { command, terminal, reporter, flags, archive, plan } = run;
  const refusal = await carryOut(run);
  if (flags.check && plan.changed) raiseExitCode(EXIT.found);
  printWarnings(run, refusal !== null);
  printResult(run, refusal !== null);
  if (refusal) refuse(terminal, reporter, refusal, { ...flags, input: archive.name, canKeep: true });
  const advice = refusal || flags.quiet ? null : await command.advice?.(plan);
  if (advice) reporter.say("note", advice);
  return refusal !== null;
}

function count(totals: Totals, { command: { outcomes }, archive, plan, output }: Run, isRefused: boolean): void {
  if (isRefused) totals.fail(archive.name, "refused");
  else if (plan.diagnostics.some(({ severity }) => severity === "error")) totals.fail(archive.name);
  else if (plan.changed) totals.count(output === null ? outcomes.planned : outcomes.done);
  else totals.count(plan.isClean ? outcomes.unneeded : "unchanged");
}

export function runRewriting<Plan extends StripPlan>(
  command: Rewriting<Plan>,
  inputs: readonly string[],
  flags: RewriteFlags,
): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const several = inputs.length > 1;
    if (several && flags.output !== undefined && !namesFolder(flags.output)) {
      throw new UsageError("usage.output", "with several inputs, -o must be a folder; end it with / to have it made");
    }
    const { output: folder } = flags;
    if (several && folder !== undefined)
      checkOutputsDiffer(inputs, (input) => join(folder, basename(absolutePath(input))));
    if (flags.inPlace && inputs.includes("-"))
      throw new UsageError("usage.in-place", "standard input cannot be cleaned in place");
    terminal.outlivesReader = several || (flags.output ?? inputs[0]) !== "-" || flags.check === true;
    // A header has to be read to be rewritten, but not to be removed.
    const prompts = flags.only !== undefined || flags.keep !== undefined;
    const totals = new Totals();
    let carriesArchive = false;
    for (const input of inputs) {
      let isCounted = false;
      await forEachInput(terminal, [input], flags, { prompts }, async (archive, reporter) => {
        const plan = await command.plan(archive);
        const output = flags.check || flags.dryRun ? null : outputFor(archive, plan, flags, several, command.suffix);
        const run = { command, terminal, reporter, flags, archive, plan, output };
        carriesArchive ||= output === "-";
        count(totals, run, await rewriteOne(run));
        isCounted = true;
      });
      if (!isCounted) totals.fail(input);
    }
    if (!carriesArchive) totals.print(terminal, flags);
  });
}
