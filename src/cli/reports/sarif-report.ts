import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { absolutePath, LineStore, statOf } from "../../node/for-command.js";
import { type Notice, type PlacedNotice, sarifLog } from "../../present/reports/sarif.js";
import { EXIT, type ExitCode } from "../exit.js";

/** From the current folder, even where the path reaches that through a link. */
function relativePath(path: string): string {
  const absolute = absolutePath(path);
  const direct = relative(absolutePath("."), absolute);
  if (!direct.startsWith("..") || !statOf(dirname(absolute))) return direct;
  const resolved = relative(absolutePath("."), join(realpathSync(dirname(absolute)), basename(absolute)));
  return resolved.startsWith("..") ? direct : resolved;
}

function fileOf(path: string): string {
  const fromHere = relativePath(path);
  // On Windows, no relative path leads to another drive.
  return isAbsolute(fromHere) ? pathToFileURL(fromHere).href : fromHere.replaceAll(sep, "/") || ".";
}

/** Gathers the notices of a run. Each is placed on a file on disk, since a code host cannot look inside an archive. */
export class SarifReport {
  private readonly store = new LineStore();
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
    this.store.add(JSON.stringify(this.place(input, notice)));
  }

  private *notices(): Generator<PlacedNotice> {
    for (const line of this.store.take()) yield JSON.parse(line);
  }

  /** Call it once every input has been tried. */
  parts(exitCode: ExitCode): Iterable<string> {
    return sarifLog(this.notices(), exitCode !== EXIT.failed);
  }
}
