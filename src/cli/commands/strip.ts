import { optionsFor } from "../../api/options.js";
import { planStrip } from "../../node/index.js";
import { suggestFix } from "../../present/fix.js";
import { describeOutcome } from "../../present/strip.js";
import { type RewriteFlags, runRewriting } from "../rewriting.js";

export function runStrip(inputs: readonly string[], flags: RewriteFlags): Promise<void> {
  return runRewriting(
    {
      name: "strip",
      suffix: "clean",
      outcomes: { done: "cleaned", planned: "to clean", unneeded: "already clean" },
      plan: (archive) => planStrip(archive, optionsFor("strip", flags)),
      describe: describeOutcome,
      advice: suggestFix,
    },
    inputs,
    flags,
  );
}
