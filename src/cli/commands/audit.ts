import { plural } from "../../present/words.js";
import { auditAll } from "../audit/pool.js";
import { findInputs } from "../find-inputs.js";
import type { SearchFlags } from "../flags.js";
import { openOptions, withTerminal } from "../inputs.js";
import { Reporter } from "../reporter.js";
import { AuditOutput, type AuditOutputFlags, auditOptions } from "../reports/audit-output.js";

type AuditFlags = AuditOutputFlags & SearchFlags;

const KINDS = ["archive", "document", "wrapper", "unopened", "metadata", "unreadable"] as const;

export function runAudit(named: readonly string[], flags: AuditFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const { inputs: found, passedOver } = await findInputs(named, flags, { kinds: KINDS, writes: false });
    const inputs = found.map(({ input }) => input);
    const output = new AuditOutput(terminal, inputs, flags);
    if (inputs.length === 0) new Reporter(terminal, "", flags).say("warning", "there is no archive to audit");
    await auditAll(inputs, { ...openOptions(flags), ...auditOptions(flags) }, flags.jobs, {
      take: (findings) => output.take(findings),
      finish: (input, failure) => output.finish(input, failure),
      progressFor: (label) => terminal.progressFor(label),
    });
    terminal.endProgress();
    await output.end();
    if (passedOver > 0)
      new Reporter(terminal, "", flags).say(
        "note",
        `passed over ${plural(passedOver, "file")}: no archive and no Mac metadata`,
      );
  });
}
