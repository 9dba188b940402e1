// The options that all operations which read items share, and how those operations report an item's problems.
import type { Archive } from "../archive/archive.js";
import type { LoadedItem } from "../archive/item.js";
import { diagnosticsOf } from "../archive/old-names.js";
import { diagnose, type Report } from "../base/diagnostics.js";
import { FormatError } from "../base/errors.js";
import { WRAPPERS } from "../formats/wrappers/kinds.js";

/** What the operations that read items have in common. */
export interface ReportOptions {
  /** Go into the archives, disk images and wrappers inside. Their items have paths such as `inner.zip!/path`. */
  readonly nested?: boolean;
  /** Hears of each problem that leaves the rest readable. */
  readonly onDiagnostic?: Report;
}

export function reporterFor(
  archive: Archive,
  { onDiagnostic = () => {} }: Pick<ReportOptions, "onDiagnostic">,
): Report {
  for (const diagnostic of diagnosticsOf(archive)) onDiagnostic(diagnostic);
  return onDiagnostic;
}

export function reportItem(item: LoadedItem, report: Report): void {
  for (const diagnostic of item.diagnostics) report(diagnostic);
  if (!item.wrapper) return;
  const message = `it is ${item.wrapper === "applesingle" ? "an" : "a"} ${WRAPPERS[item.wrapper].title} file`;
  report(diagnose("note", item.path, { code: "wrapper.found", message, remedy: "unwrap" }));
}

/** For a command that writes nothing. It also warns of damaged data that it happens to read, but not of encrypted data. */
export function reportLookedAt(item: LoadedItem, report: Report): void {
  reportItem(item, report);
  if (item.start instanceof FormatError) report(diagnose("warning", item.path, item.start));
}
