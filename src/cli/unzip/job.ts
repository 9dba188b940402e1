// How `unzip` unpacks one input, and reports it.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { optionsFor } from "../../api/options.js";
import { absolutePath, exists, placeFolder, systemPath } from "../../node/for-command.js";
import {
  type Archive,
  type Destination,
  IoError,
  type UnzipOptions,
  type UnzipSummary,
  UsageError,
  unzip,
} from "../../node/index.js";
import { describeKept, describeUnzip } from "../../present/unzip.js";
import { printable } from "../../present/words.js";
import type { CommonFlags, SearchFlags } from "../flags.js";
import { placementFor, printSummary } from "../outputs.js";
import type { Reporter } from "../reporter.js";
import type { InputJob } from "../run.js";
import type { SparedFiles } from "../spared.js";
import type { Terminal } from "../terminal.js";
import { stemOf } from "./folders.js";

export interface UnzipFlags extends CommonFlags, SearchFlags, Pick<UnzipOptions, "also"> {
  readonly output?: string;
  readonly directory?: string;
  readonly overwrite?: boolean;
}

export interface Task {
  readonly input: string;
  readonly output: string;
  readonly takenFrom: readonly string[];
  /** Present where the inputs can get in each other's way, and so are unpacked in turn. */
  readonly spared?: SparedFiles;
}

const MOST_NAMED = 20;

/** Passes the files on to `folder`, and lists their paths in `added`. */
function listing(folder: Destination, added: string[]): Destination {
  const add: Destination["add"] = async (file) => {
    await folder.add(file);
    if (file.kind !== "directory") added.push(file.path);
  };
  return { rules: folder.rules, borrows: folder.borrows, add };
}

async function unpack(
  archive: Archive,
  task: Task,
  flags: UnzipFlags,
  { report }: Reporter,
  terminal: Terminal,
): Promise<UnzipSummary> {
  const { input, output, takenFrom, spared } = task;
  if (absolutePath(input) === absolutePath(output))
    throw new UsageError(
      "usage.output",
      "it is a folder; -r unpacks the archives in it, and -o or -d copies its files",
    );
  const folderName = flags.directory === undefined ? stemOf(input) : undefined;
  const options = { ...optionsFor("unzip", flags), folderName, onDiagnostic: report };
  const added: string[] = [];
  const typed = flags.directory === undefined ? dirname(output) : undefined;
  const summary = await placeFolder(
    output,
    (folder) => unzip(archive, spared ? listing(folder, added) : folder, options),
    { ...placementFor(terminal, archive, { ...flags, output, typed, takenFrom }), whySpared: spared?.whySpared },
  ).catch((error: unknown) => {
    const isBesideInput = (flags.output ?? flags.directory) === undefined;
    if (!(isBesideInput && error instanceof IoError && error.code === "io.write")) throw error;
    throw new IoError(error.code, `${error.message}; -o DIR unpacks it somewhere else`, error.details);
  });
  spared?.noteRead(input);
  spared?.noteWritten(input, output, added);
  // After a success the next step of a script expects the folder, even where there was nothing to put in it.
  if (summary.failed === 0 && !exists(output)) mkdirSync(systemPath(output), { recursive: true });
  return summary;
}

function printResult(terminal: Terminal, { input, output }: Task, flags: UnzipFlags, summary: UnzipSummary): void {
  const kept = summary.kept.map(describeKept);
  const named = flags.verbose ? kept : kept.slice(0, MOST_NAMED);
  if (named.length < kept.length) named.push(`and ${kept.length - named.length} more (--verbose names them)`);
  const lines = [`${input}: ${describeUnzip(summary, output)}`, ...named.map((line) => `  ${line}`)];
  printSummary(terminal, flags, lines.map(printable).join("\n"), { input, output, ...summary });
}

/** The result says whether all of the input was unpacked. */
export function unzipJob(flags: UnzipFlags): InputJob<Task, boolean> {
  return {
    flags,
    async work(archive, { task, reporter, terminal }) {
      const summary = await unpack(archive, task, flags, reporter, terminal);
      reporter.finish();
      printResult(terminal, task, flags, summary);
      return summary.failed === 0 && !archive.diagnostics.some(({ severity }) => severity === "error");
    },
  };
}
