// The commands that write an input's items out in another arrangement.
import { optionsFor } from "../../api/options.js";
import {
  type Archive,
  ContentLossError,
  type ExtractOptions,
  extract,
  type MergeOptions,
  merge,
  type PackOptions,
  pack,
  type WriteSummary,
} from "../../node/index.js";
import { plural, printable } from "../../present/words.js";
import type { ExitCode } from "../exit.js";
import type { OutputFlags } from "../flags.js";
import { printSummary, toFile, toFolderOrZip } from "../outputs.js";
import type { Reporter } from "../reporter.js";
import { openArgument, runOnInput } from "../run.js";
import type { Terminal } from "../terminal.js";
import { refuse } from "../views/refusal.js";

type Write = (terminal: Terminal, archive: Archive, reporter: Reporter) => Promise<WriteSummary>;

function run(input: string, flags: OutputFlags & { readonly keepParent?: boolean }, write: Write): Promise<ExitCode> {
  return runOnInput(input, {
    flags,
    open: (task, options) => openArgument(task, { ...options, keepParent: flags.keepParent }),
    async work(archive, { terminal, reporter }) {
      let summary: WriteSummary;
      try {
        summary = await write(terminal, archive, reporter);
      } catch (error) {
        if (!(error instanceof ContentLossError)) throw error;
        return refuse(terminal, reporter, error, { ...flags, input, canKeep: false });
      }
      reporter.finish();
      const { files, withMetadata, failed } = summary;
      const parts = [
        `wrote ${plural(files, "file")} to ${flags.output === "-" ? "standard output" : flags.output}`,
        withMetadata > 0 && `with the Mac metadata of ${plural(withMetadata, "item")}`,
        failed > 0 && `but failed on ${plural(failed, "item")}`,
      ];
      const text = printable(`${input}: ${parts.filter(Boolean).join(", ")}`);
      printSummary(terminal, flags, text, { input, output: flags.output, ...summary });
    },
  });
}

export function runMerge(input: string, flags: OutputFlags & MergeOptions): Promise<ExitCode> {
  return run(input, flags, (terminal, archive, { report }) =>
    toFolderOrZip(terminal, archive, flags, (target) =>
      merge(archive, target, { ...optionsFor("merge", flags), onDiagnostic: report }),
    ),
  );
}

export function runExtract(input: string, flags: OutputFlags & ExtractOptions): Promise<ExitCode> {
  return run(input, flags, (terminal, archive, { report }) =>
    toFolderOrZip(terminal, archive, flags, (target) =>
      extract(archive, target, { ...optionsFor("extract", flags), onDiagnostic: report }),
    ),
  );
}

export function runPack(input: string, flags: OutputFlags & PackOptions): Promise<ExitCode> {
  return run(input, flags, (terminal, archive, { report }) =>
    toFile(terminal, archive, flags, (sink) =>
      pack(archive, sink, { ...optionsFor("pack", flags), onDiagnostic: report }),
    ),
  );
}
