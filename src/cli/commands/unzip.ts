import { type UnzipSummary, UsageError } from "../../node/index.js";
import type { ExitCode } from "../exit.js";
import { findInputs, foldersAbove } from "../find-inputs.js";
import { threadCount } from "../pool/threads.js";
import { Reporter } from "../reporter.js";
import { forEachInput, runCommand } from "../run.js";
import { SparedFiles } from "../spared.js";
import { areApart, foldersFor } from "../unzip/folders.js";
import { type UnzipFlags, unzipJob } from "../unzip/job.js";
import { Totals } from "../views/totals.js";

export function runUnzip(named: readonly string[], flags: UnzipFlags): Promise<ExitCode> {
  return runCommand(flags, async (terminal) => {
    const { directory, output = directory } = flags;
    if (output === "" || output === "-")
      throw new UsageError("usage.output", "-o and -d need a folder's name; strip writes an archive");
    terminal.outlivesReader = true;
    const kinds = ["archive", "wrapper", "unopened", "unreadable"] as const;
    const blankRecord = (): UnzipSummary => ({
      files: 0,
      withMetadata: 0,
      failed: 0,
      unpacked: 0,
      kept: [],
      finished: [],
    });
    const found = await findInputs(terminal, named, flags, {
      kinds,
      writes: true,
      output,
      touches: "beside",
      blankRecord,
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
