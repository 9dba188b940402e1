import {
  type Archive,
  type Diagnostic,
  merge,
  type OpenOptions,
  planStrip,
  recover,
  type Sink,
  toBlob,
  type WriteSummary,
} from "../../index.js";
import { splitArchiveName } from "../../present/file-names.js";
import { describeRecovery } from "../../present/recovery.js";
import { htmlReport } from "../../present/reports/html.js";
import { describeOutcome } from "../../present/strip.js";
import { plural } from "../../present/words.js";
import type { Download, DownloadRequest } from "../protocol.js";
import type { Inspection } from "./inspection.js";

/** With a type of its own, a browser would change the name's extension to match. */
function named(blob: Blob, name: string): File {
  return new File([blob], name, { type: "application/octet-stream" });
}

async function stripped(archive: Archive, { kind, nested, owner, choice }: DownloadRequest): Promise<Download> {
  const plan = await planStrip(archive, {
    only: kind === "scrub" ? ["private"] : [],
    keep: choice === "keep" ? ["content"] : [],
    also: owner ? ["owner", "volume"] : [],
    force: choice === "force",
    nested,
  });
  const blob = await toBlob((sink) => plan.write(sink));
  const [stem, extension] = splitArchiveName(archive.name);
  const name = `${stem}.${kind === "scrub" ? "scrubbed" : "clean"}${plan.writesFiles ? ".zip" : extension}`;
  const summary = describeOutcome(plan, "done");
  return { file: named(blob, name), summary, diagnostics: plan.diagnostics };
}

async function zipped<Summary extends WriteSummary>(
  name: string,
  write: (sink: Sink, options: { onDiagnostic: (diagnostic: Diagnostic) => void }) => Promise<Summary>,
  describe: (summary: Summary) => string,
): Promise<Download> {
  const diagnostics: Diagnostic[] = [];
  let [summary, files] = ["", 0];
  const blob = await toBlob(async (sink) => {
    const result = await write(sink, { onDiagnostic: (diagnostic) => diagnostics.push(diagnostic) });
    [summary, files] = [describe(result), result.files];
  });
  return { file: files > 0 ? named(blob, name) : null, summary, diagnostics };
}

export async function makeDownload(
  inspection: Inspection,
  request: DownloadRequest,
  watch: OpenOptions,
): Promise<Download> {
  const { input, findings } = inspection;
  const { kind } = request;
  const [stem] = splitArchiveName(input.name);
  if (kind === "report") {
    const file = new File([...htmlReport(findings, [input.name])], `${stem}.report.html`, { type: "text/html" });
    return { file, summary: plural(findings.length, "finding"), diagnostics: [] };
  }
  const archive = await inspection.reopen(watch);
  if (kind === "clean" || kind === "scrub") return stripped(archive, request);
  if (kind === "recover")
    return zipped(`${stem}.recovered.zip`, (sink, options) => recover(archive, sink, options), describeRecovery);
  return zipped(
    `${stem}.${kind}.zip`,
    (sink, options) => merge(archive, sink, { ...options, format: kind }),
    ({ files, withMetadata }) => `${plural(files, "file")}, with the Mac metadata of ${plural(withMetadata, "item")}`,
  );
}
