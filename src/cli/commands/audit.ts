import type { Stats } from "node:fs";
import { absolutePath, fileId, findArchives, readPathList, statOf } from "../../node/for-command.js";
import { type Finding, type FindingCode, type Level, type Sink, UsageError, writeFile } from "../../node/index.js";
import { unreadableFinding } from "../../present/records.js";
import { csvReport } from "../../present/reports/csv.js";
import { htmlReport } from "../../present/reports/html.js";
import { LEVELS } from "../../present/tables.js";
import { plural } from "../../present/words.js";
import { auditAll } from "../audit/pool.js";
import { EXIT, raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { openOptions, withTerminal } from "../inputs.js";
import { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { FindingGroups, totalLine } from "../views/finding-groups.js";

interface AuditFlags extends CommonFlags {
  readonly failOn?: Level;
  readonly ignore?: readonly FindingCode[];
  readonly recursive?: boolean;
  readonly filesFrom?: string;
  readonly html?: string;
  readonly csv?: string;
  readonly overwrite?: boolean;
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

/** Meets the obstacles to a report before the work, which may take hours, and not after it. */
function checkReportPaths({ html, csv, overwrite, json }: AuditFlags, inputs: readonly string[]): void {
  const refuse = (message: string): never => {
    throw new UsageError("usage.output", message);
  };
  if (html !== undefined && csv !== undefined && absolutePath(html) === absolutePath(csv))
    refuse("--html and --csv need a file each");
  for (const path of [html, csv]) {
    if (path === "-" && json) refuse("standard output cannot carry both --json and a report");
    const existing = path !== undefined && path !== "-" ? statOf(path) : undefined;
    if (!existing?.isFile()) continue;
    const isReport = (stats?: Stats): boolean => !!stats && fileId(stats) === fileId(existing);
    if (inputs.map(statOf).some(isReport)) refuse(`the report ${path} is an input; name another`);
    if (!overwrite) refuse(`${path} already exists; --overwrite replaces it`);
  }
}

async function writeReport(
  terminal: Terminal,
  path: string,
  parts: Iterable<string>,
  { overwrite }: AuditFlags,
): Promise<void> {
  const produce = async (write: Sink): Promise<void> => {
    for (const part of parts) await write(Buffer.from(part));
  };
  await (path === "-" ? produce((bytes) => terminal.write(bytes)) : writeFile(path, produce, { overwrite }));
}

export function runAudit(named: readonly string[], flags: AuditFlags): Promise<void> {
  return withTerminal(flags, async (terminal) => {
    const { html, csv, failOn, ignore = [] } = flags;
    let passedOver = 0;
    const inputs = await gatherInputs(named, flags, () => passedOver++);
    checkReportPaths(flags, inputs);
    if (inputs.length === 0) new Reporter(terminal, "", flags).say("warning", "there is no archive to audit");
    const forReports: Finding[] | null = html === undefined && csv === undefined ? null : [];
    const printsText = !flags.json && !flags.quiet && html !== "-" && csv !== "-";
    terminal.outlivesReader = failOn !== undefined || forReports !== null;

    const totals: Record<Level, number> = { high: 0, warning: 0, info: 0 };
    let groups = new FindingGroups();
    const take = (findings: readonly Finding[]): void => {
      for (const finding of findings) {
        totals[finding.level]++;
        forReports?.push(finding);
        if (printsText) groups.add(finding);
        if (flags.json) terminal.printJson(finding);
      }
    };
    const finish = (input: string, failure: string | null): void => {
      if (failure !== null) new Reporter(terminal, input, flags).fail(failure);
      if (failure !== null && !ignore.includes("unreadable")) take([unreadableFinding(input, { message: failure })]);
      if (printsText && (failure === null || groups.size > 1))
        terminal.print(groups.render(input, terminal.output.paint, !!flags.verbose));
      groups = new FindingGroups();
      if (terminal.output.isTerminal) terminal.flush();
    };
    await auditAll(inputs, { ...openOptions(flags), ignore, nested: flags.nested }, flags.jobs, {
      take,
      finish,
      progressFor: (label) => terminal.progressFor(label),
    });
    terminal.endProgress();

    if (failOn && LEVELS.slice(LEVELS.indexOf(failOn)).some((level) => totals[level] > 0)) raiseExitCode(EXIT.found);
    if (printsText && inputs.length > 1) terminal.print(totalLine(inputs.length, totals, terminal.output.paint));
    if (passedOver > 0)
      new Reporter(terminal, "", flags).say(
        "note",
        `passed over ${plural(passedOver, "file")}: no archive and no Mac metadata`,
      );
    if (html !== undefined) await writeReport(terminal, html, htmlReport(forReports ?? [], inputs), flags);
    if (csv !== undefined) await writeReport(terminal, csv, csvReport(forReports ?? []), flags);
  });
}
