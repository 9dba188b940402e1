import { optionsFor } from "../../api/options.js";
import { type FixOptions, type FixPlan, planFix } from "../../node/index.js";
import { describeFix, describeRepairs } from "../../present/fix.js";
import type { ExitCode } from "../exit.js";
import { type RewriteJob, type Rewriting, rewriteJob } from "../rewrite/job.js";
import type { RewriteFlags } from "../rewrite/tasks.js";
import { runRewriting } from "../rewriting.js";

function fixCommand(flags: RewriteFlags & FixOptions): Rewriting<FixPlan> {
  return {
    name: "fix",
    suffix: "fixed",
    outcomes: { done: "fixed", planned: "to fix", unneeded: "in order" },
    plan: (archive) => planFix(archive, optionsFor("fix", flags)),
    describe: describeFix,
    details: (plan) => describeRepairs(plan).map((line) => `  ${line}`),
    moreChanges: ({ repairs }) =>
      repairs.map(({ code, path, to }) => ({ action: "repair", text: `${path}${to ? ` -> ${to}` : ""} (${code})` })),
    looseRecord: { kind: null, repairs: [] },
    record: ({ kind, repairs }) => ({ kind, repairs }),
  };
}

/** For a thread of the pool. */
export function fixJob(flags: RewriteFlags & FixOptions): RewriteJob {
  return rewriteJob(fixCommand(flags), flags);
}

export function runFix(inputs: readonly string[], flags: RewriteFlags & FixOptions): Promise<ExitCode> {
  return runRewriting(fixCommand(flags), inputs, flags);
}
