// The report files of a run: the checks of their paths, their writing, and SARIF, which several commands can write.
import { realpathSync, type Stats } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { absolutePath, fileId, placeFile, statOf } from "../node/for-command.js";
import { type Sink, UsageError } from "../node/index.js";
import { checkOutputName, type Written } from "../present/for-front-ends.js";
import { withRemedy } from "../present/remedies.js";
import {
  type CheckRecord,
  checkNotices,
  failureNotice,
  type Notice,
  type PlacedNotice,
  SarifResults,
  sarifLog,
} from "../present/reports/sarif.js";
import type { CommonFlags } from "./flags.js";
import { warnOfOwnFiles } from "./outputs.js";
import type { Failure } from "./reporter.js";
import { EXIT, type ExitCode, type Terminal } from "./terminal.js";

interface ReportFlags extends CommonFlags {
  readonly overwrite?: boolean;
}

/** By the name of the flag. */
const REPORT_FORMATS: Readonly<Record<string, Written>> = {
  html: { title: "a web page", formats: ["html"] },
  csv: { title: "a CSV table", formats: ["csv"] },
  sarif: { title: "SARIF", formats: ["json"] },
};
const A_REPORT: Written = { title: "a report", formats: ["html", "csv", "json"] };

const BLOCK_SIZE = 64 * 1024;

/**
 * Throws if a report could not be written. Call it before the work, which may take hours. `reports` has the path
 * of each report by the name of its flag.
 */
export function checkReportPaths(
  reports: Readonly<Record<string, string | undefined>>,
  inputs: readonly string[],
  { json, overwrite }: ReportFlags,
): void {
  const flagByPath = new Map<string, string>();
  for (const [flag, path] of Object.entries(reports)) {
    if (path === undefined) continue;
    if (path === "") refusePath(`--${flag} needs a name`);
    checkOutputName(path, REPORT_FORMATS[flag] ?? A_REPORT);
    const other = flagByPath.get(absolutePath(path));
    if (other) refusePath(`--${other} and --${flag} need a file each`);
    flagByPath.set(absolutePath(path), flag);
    if (path === "-" && json) refusePath("standard output cannot carry both --json and a report");
    const existing = path === "-" ? undefined : statOf(path);
    if (existing?.isDirectory()) refusePath(`${path} is a folder; --${flag} needs a file`);
    if (!existing?.isFile()) continue;
    const isReport = (stats?: Stats): boolean => !!stats && fileId(stats) === fileId(existing);
    if (inputs.map(statOf).some(isReport)) refusePath(`the report ${path} is an input; name another`);
    if (!overwrite) refusePath(`${path} already exists; --overwrite replaces it`);
  }
}

function refusePath(message: string): never {
  throw new UsageError("usage.output", message);
}

export async function writeReport(
  terminal: Terminal,
  path: string,
  parts: Iterable<string>,
  inputs: readonly string[],
  flags: ReportFlags,
): Promise<void> {
  const produce = async (write: Sink): Promise<void> => {
    let block = "";
    for (const part of parts) {
      block += part;
      if (block.length < BLOCK_SIZE) continue;
      await write(Buffer.from(block));
      block = "";
    }
    await write(Buffer.from(block));
  };
  await (path === "-"
    ? produce((bytes) => terminal.write(bytes))
    : placeFile(path, produce, {
        overwrite: flags.overwrite,
        madeFrom: inputs,
        onDiagnostic: warnOfOwnFiles(terminal, "", flags),
      }));
}

/** Gathers the notices of a run. Each is placed on a file on disk, since a code host cannot look inside an archive. */
export class SarifReport {
  private readonly results = new SarifResults();
  private latest = { input: "-", file: "stdin", isFolder: false };

  private place(input: string, notice: Notice): PlacedNotice {
    if (this.latest.input !== input)
      this.latest = { input, file: input === "-" ? "stdin" : fileOf(input), isFolder: !!statOf(input)?.isDirectory() };
    const { file, isFolder } = this.latest;
    if (!isFolder || notice.path === null) return { ...notice, file };
    const [outermost = "", ...inner] = notice.path.split("!/");
    return { ...notice, file: fileOf(join(input, outermost)), path: inner.join("!/") || null };
  }

  add(input: string, notice: Notice): void {
    this.results.add(this.place(input, notice));
  }

  /** Call it once every input has been tried. */
  parts(exitCode: ExitCode): Iterable<string> {
    // Loading it is slow, and few runs write SARIF.
    const { createHash } = process.getBuiltinModule("node:crypto");
    return sarifLog(this.results, exitCode !== EXIT.failed, (text) => createHash("sha256").update(text).digest("hex"));
  }
}

function fileOf(path: string): string {
  const fromHere = relativePath(path);
  // On Windows, no relative path leads to another drive.
  return isAbsolute(fromHere) ? pathToFileURL(fromHere).href : fromHere.replaceAll(sep, "/") || ".";
}

/** From the current folder, even where the path reaches that through a link. */
function relativePath(path: string): string {
  const absolute = absolutePath(path);
  const direct = relative(absolutePath("."), absolute);
  if (!direct.startsWith("..") || !statOf(dirname(absolute))) return direct;
  const resolved = relative(absolutePath("."), join(realpathSync(dirname(absolute)), basename(absolute)));
  return resolved.startsWith("..") ? direct : resolved;
}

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
