import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import {
  type Archive,
  ContentLossError,
  checkUnchanged,
  describeStrip,
  planStrip,
  plural,
  printable,
  type StripOptions,
  type StripPlan,
  UsageError,
  writeInPlace,
} from "../../node/index.js";
import { EXIT, raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { forEachInput, withTerminal } from "../inputs.js";
import { printSummary, toFile, toFolderOrZip } from "../outputs.js";
import type { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { recoverCommand, refuse } from "../views/refusal.js";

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
  { name: input, format }: Archive,
  plan: StripPlan,
  { output }: StripFlags,
  several: boolean,
): string {
  if (input === "-") return output ?? "-";
  const name = basename(resolve(input));
  if (output !== undefined) return (several || !plan.writesFiles) && namesFolder(output) ? join(output, name) : output;
  const folder = basename(input) === name ? dirname(input) : dirname(resolve(input));
  const isFolder = format === "folder" || plan.writesFiles;
  return join(folder, isFolder ? `${name}.clean` : name.replace(/(?<=.)(\.tar)?\.[^.]+$|$/i, ".clean$&"));
}

function refuseStrip(
  terminal: Terminal,
  reporter: Reporter,
  error: ContentLossError,
  input: string,
  flags: StripFlags,
): void {
  const isContent = error.code === "strip.content";
  refuse(terminal, reporter, error, [
    ...(isContent
      ? ([
          [recoverCommand(input, flags), "turns resource forks into files that open today"],
          ["--keep content", "keeps those headers, and removes the rest"],
        ] as const)
      : []),
    ["--force", isContent ? "removes them all the same" : "goes ahead all the same"],
  ]);
}

async function stripOne(
  terminal: Terminal,
  archive: Archive,
  reporter: Reporter,
  flags: StripFlags,
  several: boolean,
): Promise<void> {
  const input = archive.name;
  const plan = await planStrip(archive, flags);
  const writes = !flags.check && !flags.dryRun;
  const output = !writes ? null : flags.inPlace ? input : outputFor(archive, plan, flags, several);
  let refusal = flags.check ? null : plan.refusal;
  try {
    if (refusal || output === null) checkUnchanged(archive);
    else if (flags.inPlace) await writeInPlace(plan);
    else
      await (plan.writesFiles ? toFolderOrZip : toFile)(terminal, archive, { ...flags, output }, (target) =>
        plan.write(target),
      );
  } catch (error) {
    if (!(error instanceof ContentLossError)) throw error;
    refusal = error;
  }
  for (const diagnostic of plan.diagnostics)
    if (!refusal || diagnostic.code !== "strip.empty") reporter.report(diagnostic);
  if (flags.check && plan.changed) raiseExitCode(EXIT.found);
  if (!refusal)
    for (const { path, reason } of plan.losses)
      reporter.say(
        "warning",
        `${path}: ${writes ? "its content is" : "strip would refuse, or its content would be"} lost: ${reason}`,
      );
  reporter.finish();

  const listsChanges = flags.dryRun || flags.verbose;
  if (listsChanges && !flags.json && output !== "-") {
    for (const { action, path } of plan.changes()) terminal.print(`${action.padEnd(7)} ${printable(path)}`);
  }
  if (refusal) refuseStrip(terminal, reporter, refusal, input, flags);
  if (refusal && !flags.json) return;
  const { changed, summary, losses } = plan;
  const done = changed
    ? `${describeStrip(summary, writes ? "done" : "planned")}; ${plural(summary.keptFiles, "file")} kept`
    : "already clean";
  const where = writes && !flags.inPlace && output !== "-" ? `; wrote ${output}` : "";
  const changes = listsChanges && flags.json ? [...plan.changes()] : null;
  const record = {
    input,
    output: refusal ? null : output,
    changed,
    refused: refusal !== null,
    summary,
    losses,
    changes,
  };
  printSummary(terminal, { ...flags, output: output ?? undefined }, printable(`${input}: ${done}${where}`), record);
}

export function runStrip(inputs: readonly string[], flags: StripFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const several = inputs.length > 1;
    if (several && flags.output !== undefined && !namesFolder(flags.output)) {
      throw new UsageError("usage.output", "with several inputs, -o must be a folder; end it with / to have it made");
    }
    terminal.outlivesReader = several || flags.check === true;
    // A header has to be read to be rewritten, but not to be removed.
    const prompts = flags.only !== undefined || flags.keep !== undefined;
    await forEachInput(terminal, inputs, flags, { prompts }, (archive, reporter) =>
      stripOne(terminal, archive, reporter, flags, several),
    );
  });
}
