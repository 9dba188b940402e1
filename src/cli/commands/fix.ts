import { optionsFor } from "../../api/options.js";
import { type FixOptions, planFix } from "../../node/index.js";
import { describeFix, describeRepairs } from "../../present/fix.js";
import { type RewriteFlags, runRewriting } from "../rewriting.js";

export function runFix(inputs: readonly string[], flags: RewriteFlags & FixOptions): Promise<void> {
  return runRewriting(
    {
      name: "fix",
      suffix: "fixed",
      outcomes: { done: "fixed", planned: "to fix", unneeded: "in order" },
      plan: (archive) => planFix(archive, optionsFor("fix", flags)),
      describe: describeFix,
      details: (plan) => describeRepairs(plan).map((line) => `  ${line}`),
      moreChanges: ({ repairs }) =>
        repairs.map(({ code, path, to }) => ({ action: "repair", text: `${path}${to ? ` -> ${to}` : ""} (${code})` })),
      record: ({ kind, repairs }) => ({ kind, repairs }),
    },
    inputs,
    flags,
  );
}
