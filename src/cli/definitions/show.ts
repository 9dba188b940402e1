import type { Command } from "commander";
import { addCommonFlags } from "../flags.js";
import { INPUT, PATHS, withExamples } from "../help.js";

export function defineShow(command: Command): void {
  command
    .description("show everything about the items, decoded")
    .argument("<input>", INPUT)
    .argument("[path...]", PATHS);
  withExamples(addCommonFlags(command), "show photos.zip '*.jpg'", "show --json ._report.pdf");
}
