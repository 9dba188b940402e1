// What strip and fix share: a run over all their inputs.
import { emptySummary, nothingRemaining } from "../node/for-command.js";
import type { StripPlan } from "../node/index.js";
import type { ExitCode } from "./exit.js";
import { findInputs } from "./find-inputs.js";
import { threadCount } from "./pool/threads.js";
import { Reporter } from "./reporter.js";
import { CheckReport } from "./reports/check-report.js";
import { type RewriteResult, type Rewriting, rewriteJob } from "./rewrite/job.js";
import { looseFilesJob } from "./rewrite/loose-files.js";
import { areIndependent, type RewriteFlags, tasksFor } from "./rewrite/tasks.js";
import { type Ending, forEachInput, type InputTask, runCommand } from "./run.js";
import { Totals } from "./views/totals.js";

export function runRewriting<Plan extends StripPlan>(
  command: Rewriting<Plan>,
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
      blankRecord: (fate) => ({
        changed: false,
        clean: false,
        refused: fate === "refused",
        summary: emptySummary(),
        renewed: [],
        remaining: nothingRemaining(),
        unread: [],
        losses: [],
        changes: null,
        ...command.looseRecord,
      }),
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
