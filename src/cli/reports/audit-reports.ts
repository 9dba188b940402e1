// The reports that `audit` can write. A new one is a row here and a flag.

import type { Finding } from "../../index.js";
import { LineStore } from "../../node/for-command.js";
import { csvFile, FINDING_COLUMNS, findingRow } from "../../present/reports/csv.js";
import { htmlReport } from "../../present/reports/html.js";
import { noticeOf } from "../../present/reports/sarif.js";
import { TIMELINE_COLUMNS, timelineRows } from "../../present/reports/timeline.js";
import { mergeFindings } from "../../present/sentences.js";
import type { ExitCode } from "../exit.js";
import { SarifReport } from "./sarif-report.js";

export interface AuditReport {
  /** Takes the findings of one file. */
  add(findings: readonly Finding[]): void;
  /** The text, in pieces. */
  parts(inputs: readonly string[], exitCode: ExitCode): Iterable<string>;
}

export const AUDIT_REPORTS = {
  html() {
    const all: Finding[] = [];
    return {
      add(findings) {
        for (const finding of findings) all.push(finding);
      },
      parts: (inputs) => htmlReport(all, inputs),
    };
  },
  csv() {
    const rows = new LineStore();
    return {
      add(findings) {
        for (const finding of findings) rows.add(findingRow(finding));
      },
      parts: () => csvFile(FINDING_COLUMNS, rows.take()),
    };
  },
  timeline() {
    const rows = new LineStore();
    return {
      add(findings) {
        for (const { key, row } of timelineRows(findings)) rows.add(row, key);
      },
      parts: () => csvFile(TIMELINE_COLUMNS, rows.take()),
    };
  },
  sarif() {
    const report = new SarifReport();
    return {
      add(findings) {
        for (const finding of mergeFindings(findings)) report.add(finding.input, noticeOf(finding));
      },
      parts: (_inputs, exitCode) => report.parts(exitCode),
    };
  },
} satisfies Record<string, () => AuditReport>;

export type AuditReportName = keyof typeof AUDIT_REPORTS;
