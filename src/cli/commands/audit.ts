import { optionsFor } from "../../api/options.js";
import { AUDITED_KINDS, checkUnchanged, openFolderPart } from "../../node/for-command.js";
import { type AuditOptions, audit, type Finding } from "../../node/index.js";
import { plural } from "../../present/words.js";
import type { ExitCode } from "../exit.js";
import { findInputs, type SearchedFolder } from "../find-inputs.js";
import type { SearchFlags } from "../flags.js";
import { threadCount } from "../pool/threads.js";
import { Reporter } from "../reporter.js";
import { AuditOutput, type AuditOutputFlags, auditOptions } from "../reports/audit-output.js";
import { forEachInput, type InputJob, type InputTask, runCommand } from "../run.js";

type AuditFlags = AuditOutputFlags & SearchFlags;

/** Emits each finding. */
export function auditJob(flags: AuditFlags): InputJob<InputTask, void, Finding> {
  const options: AuditOptions = optionsFor("audit", auditOptions(flags));
  return {
    flags,
    async work(archive, { emit }) {
      for await (const finding of audit(archive, options)) emit(finding);
      checkUnchanged(archive);
    },
  };
}

/** For what a searched folder holds besides its archives. Its links are the user's own, wherever they lead. */
function looseFilesJob(flags: AuditFlags): InputJob<SearchedFolder, void, Finding> {
  return {
    ...auditJob({ ...flags, ignore: [...(flags.ignore ?? []), "unsafe-path"] }),
    open: ({ input, part }, options) => openFolderPart(input, part, options),
  };
}

export function runAudit(named: readonly string[], flags: AuditFlags): Promise<ExitCode> {
  return runCommand(flags, async (terminal) => {
    const found = await findInputs(terminal, named, flags, { kinds: AUDITED_KINDS, writes: false });
    const inputs = found.inputs.map(({ input }) => input);
    const output = new AuditOutput(terminal, inputs, flags);
    await forEachInput(terminal, found.inputs, auditJob(flags), {
      threads: { command: "audit", count: threadCount(inputs, flags.jobs) },
      asksForPassword: inputs.length === 1,
      onPart: output.take,
      onEnd: ({ input }, { failure }) => output.finish(input, failure),
    });
    await forEachInput(terminal, found.folders, looseFilesJob(flags), {
      onPart: output.take,
      onEnd({ input }, { failure }) {
        if (failure || output.hasTaken) output.finish(input, failure);
      },
    });
    await output.end();

    const reporter = new Reporter(terminal, "", flags);
    const { passedOver } = found;
    if (output.finished.length === 0) reporter.say("warning", "there is no archive to audit");
    if (passedOver > 0)
      reporter.say(
        "note",
        `passed over ${plural(passedOver, "file")} that ${passedOver === 1 ? "is no archive" : "are no archives"}, and audited only the Mac metadata there`,
      );
  });
}
