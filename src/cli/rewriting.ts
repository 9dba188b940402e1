// What strip and fix share: a run over all their inputs.
import { emptySummary, nothingRemaining } from "../node/for-command.js";
import type { StripPlan } from "../node/index.js";
import { findInputs } from "./find-inputs.js";
import { withTerminal } from "./inputs.js";
import { type Done, perform, performAll } from "./pool/job.js";
import { threadCount } from "./pool/threads.js";
import { Reporter } from "./reporter.js";
import { CheckReport } from "./reports/check-report.js";
import { type RewriteResult, type Rewriting, rewriteJob } from "./rewrite/job.js";
import { looseFilesJob } from "./rewrite/loose-files.js";
import { areIndependent, type RewriteFlags, tasksFor } from "./rewrite/tasks.js";
import { Totals } from "./views/totals.js";

export function runRewriting<Plan extends StripPlan>(
  command: Rewriting<Plan>,
  named: readonly string[],
  given: RewriteFlags,
): Promise<void> {
  // Standard output carries either the report or the summaries.
  const flags = given.sarif === "-" ? { ...given, quiet: true } : given;
  return withTerminal(flags, async (terminal) => {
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
    const take = (input: string, done: Done<RewriteResult>): void => {
      const { outcome, carriesArchive: isOnOutput = false } = "result" in done ? done.result : { outcome: "failed" };
      carriesArchive ||= isOnOutput;
      if ("result" in done) report?.add(input, done.result.record);
      else report?.addFailure(input, done.failure);
      if (outcome === "failed" || outcome === "refused") totals.fail(input, outcome);
      else if (outcome !== null) totals.count(outcome);
    };
    const wanted = threadCount(inputs, flags.jobs);
    const threads = wanted > 1 && areIndependent(tasks, flags, command.suffix) ? wanted : 1;
    for await (const [{ input }, done] of performAll(rewriteJob(command, flags), tasks, threads, terminal))
      take(input, done);
    for (const folder of found.folders)
      take(folder.input, await perform(looseFilesJob(command, flags), folder, terminal));
    if (!carriesArchive) totals.print(terminal, flags);
    await report?.write(terminal);
  });
}
