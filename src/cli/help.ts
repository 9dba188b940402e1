// Words that the help of several commands shares.
import type { Command } from "commander";

export const INPUT = "an archive, disk image, folder or loose Mac file; - is standard input";
export const FOLDER_OR_ZIP = "a folder, or a ZIP if it ends in .zip; - is a ZIP on standard output";
export const PATHS = "paths, folders or globs; by default, every item with metadata";

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((line) => `  zipfork ${line}`).join("\n")}`);
}
