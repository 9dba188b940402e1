import { AUDITED_KINDS } from "../../node/for-command.js";
import { plural } from "../../present/words.js";
import { auditLooseFiles } from "../audit/job.js";
import { auditAll } from "../audit/pool.js";
import { findInputs } from "../find-inputs.js";
import type { SearchFlags } from "../flags.js";
import { openOptions, withTerminal } from "../inputs.js";
import { Reporter } from "../reporter.js";
import { AuditOutput, type AuditOutputFlags, auditOptions } from "../reports/audit-output.js";

type AuditFlags = AuditOutputFlags & SearchFlags;

export function runAudit(named: readonly string[], flags: AuditFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const {
      inputs: found,
      folders,
      passedOver,
    } = await findInputs(terminal, named, flags, { kinds: AUDITED_KINDS, writes: false });
    const inputs = found.map(({ input }) => input);
    const output = new AuditOutput(terminal, inputs, flags);
    const settings = { ...openOptions(flags), ...auditOptions(flags) };
    await auditAll(inputs, settings, flags.jobs, {
      take: (findings) => output.take(findings),
      finish: (input, failure) => output.finish(input, failure),
      progressFor: (label) => terminal.progressFor(label),
    });
    terminal.endProgress();
    for (const folder of folders) {
      const failure = await auditLooseFiles(folder, settings, (findings) => output.take(findings));
      if (failure !== null || output.hasTaken) output.finish(folder.input, failure);
    }
    await output.end();
    const reporter = new Reporter(terminal, "", flags);
    if (output.finished.length === 0) reporter.say("warning", "there is no archive to audit");
    if (passedOver > 0)
      reporter.say(
        "note",
        `passed over ${plural(passedOver, "file")} that ${passedOver === 1 ? "is no archive" : "are no archives"}, and audited only the Mac metadata there`,
      );
  });
}
