import type { Command } from "commander";
import { optionsFor } from "../../api/options.js";
import { type MergeOptions, merge } from "../../node/index.js";
import { MERGE_FORMATS } from "../../present/for-front-ends.js";
import {
  addCommonFlags,
  addOutputFlags,
  choiceOption,
  FOLDER_OR_ZIP_HELP,
  homeOption,
  INPUT_HELP,
  namesOption,
  type OutputFlags,
  withExamples,
} from "../flags.js";
import { toFolderOrZip } from "../outputs.js";
import type { ExitCode } from "../terminal.js";
import { writeItems } from "../write-items.js";

export function define(command: Command): void {
  addOutputFlags(command, "out", FOLDER_OR_ZIP_HELP)
    .description("join each file with its metadata in one file")
    .argument("<input>", INPUT_HELP)
    .addOption(choiceOption("--format <format>", "the wrapper", MERGE_FORMATS).default("applesingle"))
    .option("--only-forks", "wrap just the files that have resources or a type code")
    .addOption(homeOption())
    .addOption(namesOption());
  withExamples(
    addCommonFlags(command),
    "merge old-app.zip -o wrapped",
    "merge --format macbinary --only-forks disk.zip -o for-emulator.zip",
  );
}

export function run(input: string, flags: OutputFlags & MergeOptions): Promise<ExitCode> {
  return writeItems(input, flags, (terminal, archive, { report }) =>
    toFolderOrZip(terminal, archive, flags, (target) =>
      merge(archive, target, { ...optionsFor("merge", flags), onDiagnostic: report }),
    ),
  );
}
