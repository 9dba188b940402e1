import type { Command } from "commander";
import { wholeNumber } from "../flags.js";
import { withExamples } from "../help.js";

export function defineWeb(command: Command): void {
  command
    .description("serve the web page, to this computer only")
    .option("-p, --port <n>", "0 takes any free port (default: 8427, or any if that is taken)", wholeNumber(0, 65535));
  withExamples(command, "web", "web --port 9000");
}
