import { mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { optionsFor } from "../../api/options.js";
import { absolutePath, exists, placeFolder, statOf, systemPath } from "../../node/for-command.js";
import {
  type Archive,
  type Destination,
  IoError,
  type UnzipOptions,
  type UnzipSummary,
  UsageError,
  unzip,
} from "../../node/index.js";
import { printable, splitArchiveName, UNZIP_EXTRAS } from "../../present/for-front-ends.js";
import { describeKept, describeUnzip } from "../../present/summaries.js";
import { findInputs, foldersAbove } from "../find-inputs.js";
import {
  addCommonFlags,
  addSearchFlags,
  type CommonFlags,
  INPUT_HELP,
  listOption,
  type SearchFlags,
  withExamples,
} from "../flags.js";
import { placementFor, printSummary, SparedFiles } from "../outputs.js";
import { Reporter, Totals } from "../reporter.js";
import { forEachInput, type InputJob, runCommand } from "../run.js";
import type { ExitCode, Terminal } from "../terminal.js";
import { threadCount } from "../threads.js";

interface UnzipFlags extends CommonFlags, SearchFlags, Pick<UnzipOptions, "also"> {
  readonly output?: string;
  readonly directory?: string;
  readonly overwrite?: boolean;
}

interface UnzipTask {
  readonly input: string;
  readonly output: string;
  readonly takenFrom: readonly string[];
  /** Present where the inputs can get in each other's way, and so are unpacked in turn. */
  readonly spared?: SparedFiles;
}

const MOST_NAMED = 20;

export function define(command: Command): void {
  command
    .description("unpack the real files, without the Mac junk")
    .argument("[input...]", INPUT_HELP)
    .option("-o, --output <dir>", "make each input's folder in here (default: beside the input)")
    .addOption(new Option("-d, --directory <dir>", "put the files straight in here").conflicts("output"))
    .option("--overwrite", "replace files that are there already")
    .addOption(listOption("--also <extra>", "leave these out too", UNZIP_EXTRAS))
    .option("--nested", "unpack the archives inside it too, but not documents such as .docx");
  withExamples(
    addCommonFlags(addSearchFlags(command)),
    "unzip *.zip",
    "unzip -r downloads -o unpacked",
    "unzip site.zip -d public",
  );
}

export function run(named: readonly string[], flags: UnzipFlags): Promise<ExitCode> {
  return runCommand(flags, async (terminal) => {
    const { directory, output = directory } = flags;
    if (output === "" || output === "-")
      throw new UsageError("usage.output", "-o and -d need a folder's name; strip writes an archive");
    terminal.outlivesReader = true;
    const found = await findInputs(terminal, named, flags, {
      kinds: ["archive", "wrapper", "unopened", "unreadable"],
      writes: true,
      output,
      touches: "beside",
      blankRecord: (): UnzipSummary => ({ files: 0, withMetadata: 0, failed: 0, unpacked: 0, kept: [], finished: [] }),
    });
    const inputs = found.inputs.map(({ input }) => input);
    if (inputs.length + found.sealed === 0)
      new Reporter(terminal, "", flags).say("warning", "there is no archive to unpack");

    const outputs = directory === undefined ? foldersFor(inputs, output) : inputs.map(() => directory);
    const areIndependent = inputs.length < 2 || (directory === undefined && areApart(inputs, outputs));
    const spared = areIndependent ? undefined : new SparedFiles(inputs);
    const tasks = found.inputs.map((one, at) => ({
      input: one.input,
      output: outputs[at] as string,
      takenFrom: output === undefined ? [] : foldersAbove(one),
      spared,
    }));
    const totals = new Totals();
    await forEachInput(terminal, tasks, unzipJob(flags), {
      threads: { command: "unzip", count: areIndependent ? threadCount(inputs, flags.jobs) : 1 },
      onEnd: ({ input }, { result: isWhole }) => (isWhole ? totals.count("unpacked") : totals.fail(input)),
    });
    totals.print(terminal, flags);
  });
}

/** The result says whether all of the input was unpacked. */
export function unzipJob(flags: UnzipFlags): InputJob<UnzipTask, boolean> {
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

async function unpack(
  archive: Archive,
  task: UnzipTask,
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
    (folder) => unzip(archive, spared ? listingInto(folder, added) : folder, options),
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

/** Passes the files on to `folder`, and lists their paths in `added`. */
function listingInto(folder: Destination, added: string[]): Destination {
  const add: Destination["add"] = async (file) => {
    await folder.add(file);
    if (file.kind !== "directory") added.push(file.path);
  };
  return { rules: folder.rules, borrows: folder.borrows, add };
}

function printResult(terminal: Terminal, { input, output }: UnzipTask, flags: UnzipFlags, summary: UnzipSummary): void {
  const kept = summary.kept.map(describeKept);
  const named = flags.verbose ? kept : kept.slice(0, MOST_NAMED);
  if (named.length < kept.length) named.push(`and ${kept.length - named.length} more (--verbose names them)`);
  const lines = [`${input}: ${describeUnzip(summary, output)}`, ...named.map((line) => `  ${line}`)];
  printSummary(terminal, flags, lines.map(printable).join("\n"), { input, output, ...summary });
}

/**
 * Each input's folder: `STEM` in `parent`, or else beside it. Where another input has that folder, or a file has its name, it is
 * `STEM (2)` and so on. A folder that is there already is used again, so a second run makes no second copy.
 */
function foldersFor(inputs: readonly string[], parent: string | undefined): string[] {
  const taken = new Set<string>();
  const claim = (path: string): boolean => {
    if (taken.has(keyOf(path)) || statOf(path)?.isDirectory() === false) return false;
    taken.add(keyOf(path));
    return true;
  };
  const beside = (input: string): string =>
    dirname(input === "-" || basename(input) === basename(absolutePath(input)) ? input : absolutePath(input));
  const wanted = inputs.map((input) => join(parent ?? beside(input), stemOf(input)));
  // These go first, so that "a (2).zip" keeps its own name when there are two of "a".
  const isFree = wanted.map(claim);
  const attempts = new Map<string, number>();
  return wanted.map((path, at) => {
    if (isFree[at]) return path;
    let attempt = attempts.get(keyOf(path)) ?? 2;
    while (!claim(`${path} (${attempt})`)) attempt++;
    attempts.set(keyOf(path), attempt + 1);
    return `${path} (${attempt})`;
  });
}

function stemOf(input: string): string {
  if (input === "-") return "stdin";
  const name = basename(absolutePath(input));
  const [stem] = statOf(input)?.isDirectory() ? [name] : splitArchiveName(name);
  // The stem of "...zip" would lead to the folder above.
  return /^\.*$/.test(stem) ? name : stem;
}

/** Two names that some file system takes for the same are the same here, so that a command works alike everywhere. */
function keyOf(path: string): string {
  return absolutePath(path).normalize("NFC").toLowerCase();
}

/** Whether no input or output lies in one of the outputs, so that they can be written at once. */
function areApart(inputs: readonly string[], outputs: readonly string[]): boolean {
  const folders = new Set(outputs.map(keyOf));
  const liesInOne = (path: string): boolean =>
    dirname(path) !== path && (folders.has(dirname(path)) || liesInOne(dirname(path)));
  return ![...inputs, ...outputs].map(keyOf).some(liesInOne);
}
