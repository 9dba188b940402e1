import { statOf } from "../../node/for-command.js";
import { UsageError } from "../../node/index.js";
import { withRemedy } from "../../present/remedies.js";
import { type CheckRecord, checkNotices, failureNotice } from "../../present/reports/check-notices.js";
import type { CommonFlags } from "../flags.js";
import type { Failure } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { checkReportPaths, writeReport } from "./report-files.js";
import { SarifReport } from "./sarif-report.js";

interface CheckFlags extends CommonFlags {
  readonly sarif: string;
  readonly check?: boolean;
  readonly overwrite?: boolean;
}

/** The SARIF report of `strip --check` or `fix --check`. */
export class CheckReport {
  private readonly command: "strip" | "fix";
  private readonly flags: CheckFlags;
  /** Those that the report says something of. */
  private readonly inputs: string[] = [];
  private readonly report = new SarifReport();

  /** Throws if the report could not be written. */
  constructor(command: "strip" | "fix", inputs: readonly string[], flags: CheckFlags) {
    if (!flags.check) throw new UsageError("usage.output", "--sarif reports what --check finds, so give both");
    checkReportPaths({ sarif: flags.sarif }, inputs, flags);
    this.command = command;
    this.flags = flags;
  }

  add(input: string, record: CheckRecord | undefined): void {
    const notices = record ? checkNotices(record, this.command, !!statOf(input)?.isDirectory()) : [];
    if (notices.length > 0) this.inputs.push(input);
    for (const notice of notices) this.report.add(input, notice);
  }

  addFailure(input: string, failure: Failure): void {
    this.report.add(input, failureNotice(withRemedy(failure)));
  }

  write(terminal: Terminal): Promise<void> {
    return writeReport(terminal, this.flags.sarif, this.report.parts(terminal.exitCode), this.inputs, this.flags);
  }
}
