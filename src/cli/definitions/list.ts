import type { Command } from "commander";
import { addCommonFlags } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

export function defineList(command: Command): void {
  command
    .description("list the items that have Mac metadata")
    .argument("<input...>", INPUT)
    .option("-a, --all", "list the plain items too");
  withExamples(addCommonFlags(command), "list photos.zip", "list --all --json *.zip");
}
