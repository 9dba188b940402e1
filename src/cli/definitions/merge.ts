import type { Command } from "commander";
import { MERGE_FORMATS } from "../../present/tables.js";
import { addCommonFlags, addOutputFlags, choiceOption, homeOption, namesOption } from "../flags.js";
import { FOLDER_OR_ZIP, INPUT, withExamples } from "../help.js";

export function defineMerge(command: Command): void {
  addOutputFlags(command, "out", FOLDER_OR_ZIP)
    .description("join each file with its metadata in one file")
    .argument("<input>", INPUT)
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
