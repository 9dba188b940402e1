import { Argument, type Command } from "commander";
import { completionScript, SHELLS } from "../completions.js";
import { withExamples } from "../help.js";

export function defineCompletions(command: Command): void {
  command
    .description("print a completion script for a shell")
    .addArgument(new Argument("<shell>", "the shell").choices(SHELLS))
    .action((shell) => void process.stdout.write(completionScript(command.parent as Command, shell)));
  withExamples(command, "completions bash > zipfork.bash", "completions fish | source");
}
