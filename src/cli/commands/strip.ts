import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { optionsFor } from "../../api/options.js";
import { checkUnchanged } from "../../node/for-command.js";
import {
  type Archive,
  ContentLossError,
  planStrip,
  type StripOptions,
  type StripPlan,
  UsageError,
  writeInPlace,
} from "../../node/index.js";
import { splitArchiveName } from "../../present/file-names.js";
import { describeOutcome } from "../../present/strip.js";
import { printable } from "../../present/words.js";
import { EXIT, raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { forEachInput, withTerminal } from "../inputs.js";
import { printSummary, toFile, toFolderOrZip } from "../outputs.js";
import type { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { refuse } from "../views/refusal.js";

interface StripFlags extends CommonFlags, StripOptions {
  readonly output?: string;
  readonly inPlace?: boolean;
  readonly check?: boolean;
  readonly dryRun?: boolean;
  readonly overwrite?: boolean;
}

function namesFolder(path: string): boolean {
  try {
    return /[/\\]$/.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function outputFor(
  { name: input }: Archive,
  plan: StripPlan,
  { output, inPlace }: StripFlags,
  several: boolean,
): string {
  if (inPlace) return input;
  if (input === "-") return output ?? "-";
  const name = basename(resolve(input));
  if (output !== undefined) return (several || !plan.writesFiles) && namesFolder(output) ? join(output, name) : output;
  const folder = basename(input) === name ? dirname(input) : dirname(resolve(input));
  const [stem, extension] = plan.writesFiles ? [name, ""] : splitArchiveName(name);
  return join(folder, `${stem}.clean${extension}`);
}

/** One input on its way through the command. */
interface Run {
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly flags: StripFlags;
  readonly archive: Archive;
  readonly plan: StripPlan;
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

function printWarnings({ reporter, flags, plan, output }: Run, isRefused: boolean): void {
  for (const diagnostic of plan.diagnostics)
    if (!isRefused || diagnostic.code !== "strip.empty") reporter.report(diagnostic);
  const fate = flags.check
    ? "strip would refuse to remove this"
    : `its content ${output === null ? "would be" : "is"} lost`;
  for (const { path, reason } of isRefused ? [] : plan.losses) reporter.say("warning", `${path}: ${fate}: ${reason}`);
  reporter.finish();
}

function printResult({ terminal, flags, archive, plan, output }: Run, refused: boolean): void {
  const { changed, isClean: clean, summary, remaining, unread, losses } = plan;
  const changes = flags.dryRun || flags.verbose ? [...plan.changes()] : null;
  if (changes && !flags.json && output !== "-")
    for (const { action, path } of changes) terminal.print(`${action.padEnd(7)} ${printable(path)}`);
  if (refused && !flags.json) return;
  const parts = [
    describeOutcome(plan, output === null ? "planned" : "done"),
    output !== null && output !== "-" && !flags.inPlace && `wrote ${output}`,
  ];
  const text = printable(`${archive.name}: ${parts.filter(Boolean).join("; ")}`);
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
  };
  printSummary(terminal, { ...flags, output: output ?? undefined }, text, record);
}

async function stripOne(run: Run): Promise<void> {
  const refusal = await carryOut(run);
  if (run.flags.check && run.plan.changed) raiseExitCode(EXIT.found);
  printWarnings(run, refusal !== null);
  printResult(run, refusal !== null);
  if (refusal) refuse(run.terminal, run.reporter, refusal, { ...run.flags, input: run.archive.name, canKeep: true });
}

export function runStrip(inputs: readonly string[], flags: StripFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const several = inputs.length > 1;
    if (several && flags.output !== undefined && !namesFolder(flags.output)) {
      throw new UsageError("usage.output", "with several inputs, -o must be a folder; end it with / to have it made");
    }
    if (flags.inPlace && inputs.includes("-"))
      throw new UsageError("usage.in-place", "standard input cannot be cleaned in place");
    terminal.outlivesReader = several || (flags.output ?? inputs[0]) !== "-" || flags.check === true;
    // A header has to be read to be rewritten, but not to be removed.
    const prompts = flags.only !== undefined || flags.keep !== undefined;
    await forEachInput(terminal, inputs, flags, { prompts }, async (archive, reporter) => {
      const plan = await planStrip(archive, optionsFor("strip", flags));
      const output = flags.check || flags.dryRun ? null : outputFor(archive, plan, flags, several);
      await stripOne({ terminal, reporter, flags, archive, plan, output });
    });
  });
}
