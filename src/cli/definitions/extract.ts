import type { Command } from "commander";
import { LAYOUTS } from "../../present/tables.js";
import { addCommonFlags, addOutputFlags, choiceOption, homeOption, namesOption, wholeNumber } from "../flags.js";
import { FOLDER_OR_ZIP, INPUT, withExamples } from "../help.js";

export function defineExtract(command: Command): void {
  addOutputFlags(command, "dir", FOLDER_OR_ZIP)
    .description("unpack with the metadata beside each file")
    .argument("<input>", INPUT)
    .addOption(choiceOption("--layout <layout>", "where the metadata goes", LAYOUTS).default("rsrc"))
    .addOption(namesOption())
    .option("--header-version <n>", "of AppleDouble headers: 1 or 2 (default: 2)", wholeNumber(1, 2))
    .addOption(homeOption());
  withExamples(addCommonFlags(command), "extract old-app.zip -o files", "extract --layout basilisk game.hqx -o shared");
}
