import { type Command, CommanderError } from "commander";
import { commandArguments, expandWildcards } from "../node/arguments.js";
import { EXIT } from "./exit.js";
import { createProgram } from "./program.js";

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    // Commander has printed the help or the complaint already.
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.failed;
    return;
  }
  const detail = error instanceof Error ? (process.env.ZIPFORK_DEBUG ? error.stack : error.message) : String(error);
  process.stderr.write(`zipfork: internal error: ${detail}\nThis is a bug. ZIPFORK_DEBUG=1 shows where it is.\n`);
  process.exit(EXIT.failed);
}

/** The shells of Windows leave wildcards to the program, and so does any shell between quotes. */
async function expandInputs(_program: Command, command: Command): Promise<void> {
  const [argument] = command.registeredArguments;
  if (argument?.name() !== "input") return;
  const given: string[] = [command.processedArgs[0] ?? []].flat();
  const inputs = (await Promise.all(given.map(expandWildcards))).flat();
  if (!argument.variadic && inputs.length > 1)
    command.error(`error: ${command.name()} takes one input, but the pattern matches ${inputs.length}`);
  command.processedArgs[0] = argument.variadic ? inputs : inputs[0];
}

process.on("uncaughtException", fail);
const args = commandArguments();
createProgram(args[0] ?? "", (code) => {
  process.exitCode = code;
})
  .hook("preAction", expandInputs)
  .parseAsync(args, { from: "user" })
  .catch(fail);
