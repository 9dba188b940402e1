// What strip and fix share: their flags, the run over their inputs, and each input's way from its plan to its summary.

import { type Command, Option } from "commander";
import { optionsFor } from "../api/options.js";
import {
  checkUnchanged,
  DiskSeals,
  dataFileName,
  emptySummary,
  nothingRemaining,
  openFolderPart,
  protectCopy,
  rehearseInPlace,
  writeInPlace,
} from "../node/for-command.js";
import { type Archive, ContentLossError, planStrip, type StripPlan } from "../node/index.js";
import { printable, STRIP_CLASSES, STRIP_EXTRAS } from "../present/for-front-ends.js";
import { wordUnread } from "../present/remedies.js";
import { describeOutcome } from "../present/summaries.js";
import { findInputs, type SearchedFolder } from "./find-inputs.js";
import { addSearchFlags, INPUT_HELP, listOption, omitOption } from "./flags.js";
import { printSummary, toFile, toFolderOrZip } from "./outputs.js";
import { type ErrorRecord, errorRecord, Reporter, reportRefusal, Totals } from "./reporter.js";
import { CheckReport } from "./reports.js";
import {
  areIndependent,
  placeFor,
  type ResultPlace,
  type RewriteFlags,
  type RewriteTask,
  tasksFor,
} from "./rewrite-tasks.js";
import { type Ending, forEachInput, type InputJob, type InputTask, passwordOf, runCommand } from "./run.js";
import { EXIT, type ExitCode, type Terminal } from "./terminal.js";
import { threadCount } from "./threads.js";

/** What differs between strip and fix. */
export interface RewriteCommand<Plan extends StripPlan> {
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

/** The arguments and flags that strip and fix share. `work` is what they do, for the help. */
export function addRewriteFlags(command: Command, suffix: string, work: string): Command {
  const classes = [...STRIP_CLASSES, "xattr:GLOB"];
  command
    .argument("[input...]", INPUT_HELP)
    .option("-o, --output <out>", `a file, a folder to put it in, or - (default: NAME.${suffix}.EXT)`)
    .addOption(new Option("-i, --in-place", "replace the input, once the result is checked").conflicts("output"))
    .addOption(
      new Option("--check", `write nothing; exit with 1 if there is anything to ${work}`).conflicts([
        "output",
        "inPlace",
      ]),
    )
    .option("--sarif <file>", "with --check, also write what it finds for a code host")
    .option("-n, --dry-run", "write nothing; list what would change")
    .addOption(listOption("--only <class>", "remove only these", classes))
    .addOption(listOption("--keep <class>", "leave these", classes))
    .addOption(listOption("--also <extra>", "remove these too", STRIP_EXTRAS))
    .addOption(omitOption())
    .option("--nested", "clean the archives inside it too")
    .option("-f, --force", "go ahead although content is lost or a signature broken")
    .option("--overwrite", "replace an output that is there already");
  return addSearchFlags(command);
}

export function runRewrite<Plan extends StripPlan>(
  command: RewriteCommand<Plan>,
  named: readonly string[],
  given: RewriteFlags,
): Promise<ExitCode> {
  // Standard output carries either the report or the summaries.
  const flags = given.sarif === "-" ? { ...given, quiet: true } : given;
  return runCommand(flags, async (terminal) => {
    // Whatever else a search meets is looked at with its folder's loose files.
    const found = await findInputs(terminal, named, flags, {
      kinds: ["archive", "document"],
      writes: true,
      output: flags.output,
      touches: flags.check || flags.force ? undefined : flags.inPlace ? "in-place" : "beside",
      blankRecord: (fate) => ({ ...recordOfUntouched(command), refused: fate === "refused" }),
    });
    const tasks = tasksFor(found, flags, command.suffix);
    const inputs = tasks.map(({ input }) => input);
    terminal.outlivesReader = inputs.length > 1 || (flags.output ?? inputs[0]) !== "-" || flags.check === true;
    if (tasks.length + found.sealed === 0) new Reporter(terminal, "", flags).say("note", "no archive was found");

    const { sarif } = flags;
    const report = sarif === undefined ? null : new CheckReport(command.name, inputs, { ...flags, sarif });
    const totals = new Totals();
    let carriesArchive = false;
    /** Adds one input's result to the totals and the report. */
    const onEnd = ({ input }: InputTask, { result, failure }: Ending<RewriteResult>): void => {
      const outcome = failure ? "failed" : result.outcome;
      carriesArchive ||= result?.carriesArchive === true;
      if (failure) report?.addFailure(input, failure);
      else report?.add(input, result.record);
      if (outcome === "failed" || outcome === "refused") totals.fail(input, outcome);
      else if (outcome !== null) totals.count(outcome);
    };
    const wanted = threadCount(inputs, flags.jobs);
    const count = wanted > 1 && areIndependent(tasks, flags, command.suffix) ? wanted : 1;
    await forEachInput(terminal, tasks, rewriteJob(command, flags), {
      threads: { command: command.name, count },
      onEnd,
    });
    await forEachInput(terminal, found.folders, looseFilesJob(command, flags), { onEnd });
    if (!carriesArchive) totals.print(terminal, flags);
    await report?.write(terminal);
  });
}

interface RewriteResult {
  /** A word for the totals. Null for a folder with no loose junk, which gets no line. */
  readonly outcome: string | null;
  /** Only for a report. */
  readonly record?: RewriteRecord;
  /** Whether the result went to standard output. */
  readonly carriesArchive?: boolean;
}

export type RewriteJob = InputJob<RewriteTask, RewriteResult>;

export function rewriteJob<Plan extends StripPlan>(command: RewriteCommand<Plan>, flags: RewriteFlags): RewriteJob {
  const seals = new DiskSeals();
  return {
    flags,
    blankRecord: () => recordOfUntouched(command),
    async work(archive, { task, reporter, terminal }) {
      if (!task.wasNamed && !archive.traits.isWritableArchive) {
        reporter.say("note", "it is no ZIP or tar archive, so a search leaves it as it is");
        if (flags.json) terminal.printJson({ input: task.input, output: null, ...recordOfUntouched(command) });
        return { outcome: "unchanged" };
      }
      const plan = await command.plan(archive);
      const place = flags.check
        ? null
        : placeFor(task, flags, command.suffix, { writesFiles: plan.writesFiles, fileName: dataFileName(archive) });
      if (place && !flags.inPlace) await protectCopy(plan, task.input, place.output);
      return rewriteOne({ command, terminal, reporter, flags, archive, plan, place, seals });
    },
  };
}

/** The junk that lies loose in a searched folder is one more input, which has the folder's name. */
function looseFilesJob<Plan extends StripPlan>(
  { name, suffix, outcomes, looseRecord }: RewriteCommand<Plan>,
  flags: RewriteFlags,
): InputJob<SearchedFolder, RewriteResult> {
  // No cleaned copy is made of loose files, so without --in-place they are only reported.
  const onlyLooks = !flags.inPlace && !flags.check;
  const command: RewriteCommand<StripPlan> = {
    name,
    suffix,
    outcomes,
    // The folder's own files are no entries of an archive, so --omit is not about them.
    plan: (archive) => planStrip(archive, { ...optionsFor("strip", flags), omit: undefined }),
    describe: (plan, tense) => `among its loose files: ${describeOutcome(plan, tense)}`,
    record: () => looseRecord ?? {},
    advice: async ({ changed }) => (changed && onlyLooks ? "loose junk is removed only with --in-place" : null),
  };
  return {
    flags,
    blankRecord: () => recordOfUntouched({ looseRecord }),
    open: ({ input, part }, options) => openFolderPart(input, part, options),
    async work(archive, { task: { input }, reporter, terminal }) {
      const plan = await command.plan(archive);
      if (plan.isClean) return { outcome: null };
      const place = flags.inPlace ? { output: input } : null;
      return rewriteOne({ command, terminal, reporter, flags, archive, plan, place });
    },
  };
}

/** One input on its way through the command. */
interface PlannedInput<Plan extends StripPlan = StripPlan> {
  readonly command: RewriteCommand<Plan>;
  readonly terminal: Terminal;
  readonly reporter: Reporter;
  readonly flags: RewriteFlags;
  readonly archive: Archive;
  readonly plan: Plan;
  /** Null where nothing is to be written, and so nothing is refused. A dry run has the place of the real one. */
  readonly place: ResultPlace | null;
  /** What is known of the seals on disk, from the inputs before this one. */
  readonly seals?: DiskSeals;
}

/** Why the guard would not let the result be written. */
type Refusal = ContentLossError | null;

/** Carries out one input's plan, and reports it. */
async function rewriteOne(planned: PlannedInput): Promise<RewriteResult> {
  const { command, terminal, reporter, flags, archive, plan } = planned;
  const refusal = await carryOut(planned);
  if (flags.check && plan.changed) terminal.raiseExitCode(EXIT.found);
  printWarnings(planned, refusal);
  printResult(planned, refusal);
  const isLocked =
    archive.encrypted && passwordOf(flags) === undefined && plan.losses.some(({ kind }) => kind === "header");
  if (refusal) reportRefusal(terminal, reporter, refusal, { ...flags, input: archive.name, canKeep: true, isLocked });
  const advice = refusal || flags.quiet ? null : await command.advice?.(plan);
  if (advice) reporter.say("note", advice);
  return {
    outcome: outcomeOf(planned, refusal),
    record: flags.sarif === undefined ? undefined : recordOf(planned, refusal, [...plan.changes()]),
    carriesArchive: outputOf(planned) === "-",
  };
}

/** Writes the result, if one is wanted. */
async function carryOut({ terminal, flags, archive, plan, place, seals }: PlannedInput): Promise<Refusal> {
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

/** What is written: nothing by a check or a dry run. */
function outputOf({ flags, place }: PlannedInput): string | null {
  return flags.dryRun ? null : (place?.output ?? null);
}

function printWarnings({ command, reporter, flags, plan, place }: PlannedInput, refusal: Refusal): void {
  for (const diagnostic of plan.diagnostics)
    if (!refusal || diagnostic.code !== "strip.empty") reporter.report(diagnostic);
  const fate = !place
    ? `${command.name} would refuse to remove this`
    : `its content ${flags.dryRun ? "would be" : "is"} lost`;
  for (const { path, reason } of refusal ? [] : plan.losses) reporter.say("warning", `${path}: ${fate}: ${reason}`);
  reporter.finish();
}

function printResult(planned: PlannedInput, refusal: Refusal): void {
  const { command, terminal, flags, archive, plan } = planned;
  const output = outputOf(planned);
  const changes = flags.dryRun || flags.verbose ? [...plan.changes()] : null;
  const record = recordOf(planned, refusal, changes);
  if (changes && !flags.json && output !== "-") {
    const print = (action: string, text: string): void => terminal.print(`${action.padEnd(7)} ${printable(text)}`);
    for (const { action, path } of changes) print(action, path);
    for (const { action, text } of command.moreChanges?.(plan) ?? []) print(action, text);
  }
  if (refusal && !flags.json) return;
  const parts = [
    command.describe(plan, output === null ? "planned" : "done"),
    output !== null && output !== "-" && !flags.inPlace && `wrote ${output}`,
  ];
  const lines = [`${archive.name}: ${parts.filter(Boolean).join("; ")}`, ...(command.details?.(plan) ?? [])];
  const text = lines.map(printable).join("\n");
  printSummary(terminal, { ...flags, output: output ?? undefined }, text, record);
}

/** What `--json` prints. */
type RewriteRecord = Pick<StripPlan, "changed" | "summary" | "renewed" | "remaining" | "unread" | "losses"> & {
  readonly input: string;
  readonly output: string | null;
  readonly clean: boolean;
  readonly refused: boolean;
  readonly changes: Change[] | null;
  readonly error?: ErrorRecord;
};

type Change = ReturnType<StripPlan["changes"]> extends Iterable<infer One> ? One : never;

function recordOf(planned: PlannedInput, refusal: Refusal, changes: Change[] | null): RewriteRecord {
  const { command, flags, archive, plan, reporter } = planned;
  const { changed, isClean: clean, summary, renewed, remaining, unread, losses } = plan;
  return {
    input: archive.name,
    output: refusal ? null : outputOf(planned),
    changed,
    clean,
    refused: refusal !== null,
    summary,
    renewed,
    remaining,
    unread: unread.map(wordUnread),
    losses,
    changes,
    ...((flags.json || flags.sarif !== undefined) && command.record?.(plan)),
    error: refusal ? errorRecord(refusal) : reporter.error,
  };
}

/** For an input that failed, or that is left alone. */
function recordOfUntouched({
  looseRecord,
}: {
  readonly looseRecord?: object;
}): Omit<RewriteRecord, "input" | "output"> {
  return {
    changed: false,
    clean: false,
    refused: false,
    summary: emptySummary(),
    renewed: [],
    remaining: nothingRemaining(),
    unread: [],
    losses: [],
    changes: null,
    ...looseRecord,
  };
}

function outcomeOf(planned: PlannedInput, refusal: Refusal): string {
  const { plan } = planned;
  const { outcomes } = planned.command;
  if (refusal) return "refused";
  if (plan.diagnostics.some(({ severity }) => severity === "error")) return "failed";
  if (plan.changed) return outputOf(planned) === null ? outcomes.planned : outcomes.done;
  return plan.isClean ? outcomes.unneeded : "unchanged";
}
