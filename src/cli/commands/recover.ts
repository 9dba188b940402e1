import { join } from "node:path";
import type { Command } from "commander";
import { type Diagnostic, recover } from "../../node/index.js";
import { printable } from "../../present/for-front-ends.js";
import { foldRepeats } from "../../present/repeats.js";
import { describeRecovery, mostWantedFirst } from "../../present/summaries.js";
import {
  addCommonFlags,
  addOutputFlags,
  FOLDER_OR_ZIP_HELP,
  INPUT_HELP,
  listOption,
  type OutputFlags,
  PATHS_HELP,
  withExamples,
} from "../flags.js";
import { printSummary, toFolderOrZip } from "../outputs.js";
import { openArgument, runOnInput } from "../run.js";
import type { ExitCode } from "../terminal.js";

interface RecoverFlags extends OutputFlags {
  readonly type?: readonly string[];
  readonly raw?: boolean;
}

const MOST_NAMED = 20;

export function define(command: Command): void {
  addOutputFlags(command, "dir", FOLDER_OR_ZIP_HELP)
    .description("turn forks into fonts, movies, pictures, sounds and text that open today")
    .argument("<input>", INPUT_HELP)
    .argument("[path...]", PATHS_HELP)
    .addOption(listOption("--type <type>", "only resources of these types, such as sfnt or snd"))
    .option("--raw", "write every resource as its raw bytes");
  withExamples(addCommonFlags(command), "recover fonts.zip -o fonts", "recover --type snd,PICT game.bin -o media");
}

export function run(input: string, paths: readonly string[], flags: RecoverFlags): Promise<ExitCode> {
  return runOnInput(input, {
    flags,
    open: (task, options) => openArgument(task, { ...options, pictures: true }),
    async work(archive, { terminal, reporter }) {
      const held: Diagnostic[] = [];
      const summary = await toFolderOrZip(terminal, archive, flags, (target) =>
        recover(archive, target, {
          paths,
          raw: flags.raw,
          nested: flags.nested,
          types: flags.type,
          onDiagnostic: (one) => (flags.verbose || one.severity === "error" ? reporter.report(one) : held.push(one)),
        }),
      ).finally(() => foldRepeats(held, "--verbose names them").forEach(reporter.report));
      reporter.finish();
      const finished = mostWantedFirst(summary.finished);
      const named = flags.verbose ? finished : finished.slice(0, MOST_NAMED);
      const lines = named.map(({ kind, path }) => `${kind.padEnd(8)} ${path}`);
      if (named.length < finished.length)
        lines.push(`and ${finished.length - named.length} more (--verbose names them)`);
      const place =
        summary.index && !/^-$|\.zip$/i.test(flags.output) ? join(flags.output, summary.index) : flags.output;
      const outcome = describeRecovery(summary, "use merge", "use extract");
      lines.push(`${input}: ${outcome}${summary.files > 0 ? `; see ${place}` : ""}`);
      const record = { input, output: flags.output, ...summary, raw: Object.fromEntries(summary.raw) };
      printSummary(terminal, flags, lines.map(printable).join("\n"), record);
    },
  });
}
