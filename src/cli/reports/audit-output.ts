// All that `audit` does with its findings: the text, the JSON, the reports and the exit code.

import type { AuditOptions, Finding, FindingCode, Level } from "../../index.js";
import { UNREAD_CODES } from "../../present/findings.js";
import { unreadableFinding } from "../../present/records.js";
import { wordFinding } from "../../present/remedies.js";
import { describeFinding, mergeFindings, SHORT_HEX_BYTES } from "../../present/sentences.js";
import { LEVELS } from "../../present/tables.js";
import { EXIT, raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { FindingGroups, type Tally, totalLine } from "../views/finding-groups.js";
import { AUDIT_REPORTS, type AuditReport, type AuditReportName } from "./audit-reports.js";
import { checkReportPaths, writeReport } from "./report-files.js";

export interface AuditOutputFlags extends CommonFlags, Partial<Record<AuditReportName, string>> {
  readonly failOn?: Level;
  readonly only?: readonly FindingCode[];
  readonly ignore?: readonly FindingCode[];
  readonly overwrite?: boolean;
}

/** The options for each audit. Unread parts are reported under `--only` too, or they would pass for clean. */
export function auditOptions({ only, ignore, nested, json, csv, verbose }: AuditOutputFlags): AuditOptions {
  const hexLimit = json || verbose || csv !== undefined ? undefined : SHORT_HEX_BYTES;
  return { only: only && [...only, ...UNREAD_CODES], ignore, nested, hexLimit };
}

/** Takes the findings of one input after another. */
export class AuditOutput {
  /** The inputs so far. */
  readonly finished: string[] = [];
  /** Whether the current input has had a finding. */
  hasTaken = false;
  private readonly terminal: Terminal;
  private readonly flags: AuditOutputFlags;
  private readonly reports: readonly { readonly path: string; readonly report: AuditReport }[];
  private readonly printsText: boolean;
  private readonly totals: Tally = { high: 0, warning: 0, info: 0, hasUnread: false };
  private groups: FindingGroups;
  private reporter: Reporter | undefined;
  /** The findings so far of the current file. */
  private ofFile: Finding[] = [];

  /** Throws if a report could not be written. */
  constructor(terminal: Terminal, inputs: readonly string[], flags: AuditOutputFlags) {
    const names = (Object.keys(AUDIT_REPORTS) as AuditReportName[]).filter((name) => flags[name] !== undefined);
    checkReportPaths(Object.fromEntries(names.map((name) => [name, flags[name]])), inputs, flags);
    this.terminal = terminal;
    this.flags = flags;
    this.reports = names.map((name) => ({ path: flags[name] as string, report: AUDIT_REPORTS[name]() }));
    this.printsText = !flags.json && !flags.quiet && !this.reports.some(({ path }) => path === "-");
    this.groups = new FindingGroups(!!flags.verbose);
    terminal.outlivesReader = flags.failOn !== undefined || names.length > 0;
  }

  private reporterFor(input: string): Reporter {
    this.reporter ??= new Reporter(this.terminal, input, this.flags);
    return this.reporter;
  }

  private endFile(): void {
    const { ofFile } = this;
    if (ofFile.length === 0) return;
    this.ofFile = [];
    for (const { report } of this.reports) report.add(ofFile);
    for (const finding of this.printsText ? mergeFindings(ofFile) : []) {
      this.groups.add(finding);
      this.totals[finding.level]++;
    }
  }

  private warnOfUnread(finding: Finding): void {
    const { input, path, code } = finding;
    this.reporterFor(input).report({ code, severity: "warning", path, message: describeFinding(finding) });
    this.groups.tally.hasUnread = this.totals.hasUnread = true;
  }

  private takeOne(finding: Finding): void {
    const { failOn, only, json } = this.flags;
    this.hasTaken = true;
    if (finding.incomplete) raiseExitCode(EXIT.failed);
    if (failOn && LEVELS.indexOf(finding.level) >= LEVELS.indexOf(failOn)) raiseExitCode(EXIT.found);
    if (only && !only.includes(finding.code)) {
      this.warnOfUnread(finding);
      return;
    }
    if (json) this.terminal.printJson(finding);
    if (finding.path === null || finding.path !== this.ofFile[0]?.path) this.endFile();
    this.ofFile.push(finding);
  }

  /** Takes the next findings of the current input. */
  take(findings: readonly Finding[]): void {
    for (const finding of findings) this.takeOne(wordFinding(finding));
  }

  /** `failure` is why the input could not be read to its end. */
  finish(input: string, failure: string | null): void {
    const { terminal, flags } = this;
    const isWanted = !flags.ignore?.includes("unreadable") && (flags.only?.includes("unreadable") ?? true);
    this.endFile();
    const hasFindings = this.groups.size > 0;
    if (failure !== null) {
      this.reporterFor(input).fail(failure);
      this.totals.hasUnread = true;
      if (isWanted) this.takeOne(unreadableFinding(input, { message: failure }));
      this.endFile();
    }
    this.reporter?.finish();
    if (this.printsText && (failure === null || hasFindings))
      terminal.print(this.groups.render(input, terminal.output.paint));
    this.groups = new FindingGroups(!!flags.verbose);
    this.reporter = undefined;
    this.hasTaken = false;
    this.finished.push(input);
    if (terminal.output.isTerminal) terminal.flush();
  }

  /** Prints the totals and writes the reports. */
  async end(): Promise<void> {
    const { terminal, finished: inputs } = this;
    if (this.printsText && inputs.length > 1)
      terminal.print(totalLine(inputs.length, this.totals, terminal.output.paint));
    for (const { path, report } of this.reports)
      await writeReport(terminal, path, report.parts(inputs), inputs, this.flags);
  }
}
