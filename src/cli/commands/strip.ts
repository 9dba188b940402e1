import { optionsFor } from "../../api/options.js";
import { planStrip, type StripPlan } from "../../node/index.js";
import { suggestFix } from "../../present/fix.js";
import { describeOutcome } from "../../present/strip.js";
import type { ExitCode } from "../exit.js";
import { type RewriteJob, type Rewriting, rewriteJob } from "../rewrite/job.js";
import type { RewriteFlags } from "../rewrite/tasks.js";
import { runRewriting } from "../rewriting.js";

function stripCommand(flags: RewriteFlags): Rewriting<StripPlan> {
  return {
    name: "strip",
    suffix: "clean",
    outcomes: { done: "cleaned", planned: "to clean", unneeded: "already clean" },
    plan: (archive) => planStrip(archive, optionsFor("strip", flags)),
    describe: describeOutcome,
    advice: suggestFix,
  };
}

/** For a thread of the pool. */
export function stripJob(flags: RewriteFlags): RewriteJob {
  return rewriteJob(stripCommand(flags), flags);
}

export function runStrip(inputs: readonly string[], flags: RewriteFlags): Promise<ExitCode> {
  return runRewriting(stripCommand(flags), inputs, flags);
}
