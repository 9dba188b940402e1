import type { Command } from "commander";
import { KIND_NAMES, REPAIR_CODES } from "../../present/tables.js";
import { addCommonFlags, choiceOption, listOption } from "../flags.js";
import { withExamples } from "../help.js";
import { addRewriteFlags } from "./strip.js";

export function defineFix(command: Command): void {
  addRewriteFlags(command, "fixed", "remove or repair")
    .description("strip, and repair what makes other programs refuse a ZIP")
    .addOption(choiceOption("--for <kind>", "what it is meant for, where its content does not say", KIND_NAMES))
    .addOption(listOption("--repair <code>", "make these repairs too", REPAIR_CODES))
    .addOption(listOption("--skip <code>", "leave these repairs out", REPAIR_CODES));
  withExamples(
    addCommonFlags(command),
    "fix book.epub",
    "fix --for lambda function.zip -o upload.zip",
    "fix --for windows --in-place photos.zip",
    "fix --check dist/*.whl",
  );
}
