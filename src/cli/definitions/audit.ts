import type { Command } from "commander";
import { FINDING_CODES, LEVELS } from "../../present/tables.js";
import { addCommonFlags, addSearchFlags, choiceOption, listOption } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

export function defineAudit(command: Command): void {
  command
    .description("say what the input reveals or risks, worst first")
    .argument("[input...]", INPUT)
    .addOption(choiceOption("--fail-on <level>", "exit with 1 on a finding of this level or worse", LEVELS))
    .addOption(listOption("--only <code>", "give just these findings", Object.keys(FINDING_CODES)))
    .addOption(listOption("--ignore <code>", "leave out these findings", Object.keys(FINDING_CODES)))
    .option("--html <file>", "also write a self-contained report")
    .option("--csv <file>", "also write the findings for a spreadsheet")
    .option("--timeline <file>", "also write the dated events as CSV, by time")
    .option("--sarif <file>", "also write the findings for a code host, with secrets masked")
    .option("--overwrite", "replace a report that is there already");
  withExamples(
    addCommonFlags(addSearchFlags(command)),
    "audit release.zip",
    "audit --fail-on warning --ignore quarantine dist/*.zip",
    "audit --recursive evidence --html report.html",
  );
}
