// The junk that lies loose in a searched folder. It is one more input, which has the folder's name.
import { optionsFor } from "../../api/options.js";
import { openFolderPart } from "../../node/for-command.js";
import { planStrip, type StripPlan } from "../../node/index.js";
import { describeOutcome } from "../../present/strip.js";
import type { SearchedFolder } from "../find-inputs.js";
import type { InputJob } from "../run.js";
import { type RewriteResult, type Rewriting, rewriteOne } from "./job.js";
import type { RewriteFlags } from "./tasks.js";

export function looseFilesJob(
  { name, suffix, outcomes, looseRecord }: Pick<Rewriting<StripPlan>, "name" | "suffix" | "outcomes" | "looseRecord">,
  flags: RewriteFlags,
): InputJob<SearchedFolder, RewriteResult> {
  // No cleaned copy is made of loose files, so without --in-place they are only reported.
  const onlyLooks = !flags.inPlace && !flags.check;
  const command: Rewriting<StripPlan> = {
    name,
    suffix,
    outcomes,
    plan: (archive) => planStrip(archive, optionsFor("strip", flags)),
    describe: (plan, tense) => `among its loose files: ${describeOutcome(plan, tense)}`,
    record: () => looseRecord ?? {},
    advice: async ({ changed }) => (changed && onlyLooks ? "loose junk is removed only with --in-place" : null),
  };
  return {
    flags,
    open: ({ input, part }, options) => openFolderPart(input, part, options),
    async work(archive, { task: { input }, reporter, terminal }) {
      const plan = await command.plan(archive);
      if (plan.isClean) return { outcome: null };
      const place = flags.inPlace ? { output: input } : null;
      return rewriteOne({ command, terminal, reporter, flags, archive, plan, place });
    },
  };
}
