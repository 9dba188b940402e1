import { findArchives, readPathList, statOf } from "../../node/for-command.js";
import { UsageError } from "../../node/index.js";
import { plural } from "../../present/words.js";
import { auditAll } from "../audit/pool.js";
import { openOptions, withTerminal } from "../inputs.js";
import { Reporter } from "../reporter.js";
import { AuditOutput, type AuditOutputFlags, auditOptions } from "../reports/audit-output.js";

interface AuditFlags extends AuditOutputFlags {
  readonly recursive?: boolean;
  readonly filesFrom?: string;
  readonly jobs?: number;
}

async function gatherInputs(
  named: readonly string[],
  { filesFrom, recursive }: AuditFlags,
  onPassedOver: () => void,
): Promise<string[]> {
  if (named.length === 0 && filesFrom === undefined)
    throw new UsageError("usage.input", "name an input, or give a list with --files-from");
  const listed = named.concat(filesFrom === undefined ? [] : await readPathList(filesFrom));
  if (!recursive) return listed;
  const inputs: string[] = [];
  for (const input of listed) {
    if (statOf(input)?.isDirectory()) for await (const found of findArchives(input, onPassedOver)) inputs.push(found);
    else inputs.push(input);
  }
  return inputs;
}

export function runAudit(named: readonly string[], flags: AuditFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    let passedOver = 0;
    const inputs = await gatherInputs(named, flags, () => passedOver++);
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
