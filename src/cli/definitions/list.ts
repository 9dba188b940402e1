import type { Command } from "commander";
import { HASH_NAMES } from "../../present/tables.js";
import { addCommonFlags, choiceOption } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

export function defineList(command: Command): void {
  command
    .description("list the items that have Mac metadata")
    .argument("<input...>", INPUT)
    .option("-a, --all", "list the plain items too")
    .addOption(choiceOption("--hash <name>", "give a hash of each data fork and resource fork", HASH_NAMES))
    .option("--csv <file>", "also write an inventory for a spreadsheet")
    .option("--overwrite", "replace an inventory that is there already");
  withExamples(
    addCommonFlags(command),
    "list photos.zip",
    "list --all --json *.zip",
    "list --all --hash sha256 --csv inventory.csv deposit.zip",
  );
}
