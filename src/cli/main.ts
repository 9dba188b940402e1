// Reads the arguments, loads the command that they name, and sets the exit code that it returns.
import { Command, CommanderError } from "commander";
import { commandArguments, expandWildcards } from "../node/input/arguments.js";
import { withExamples } from "./flags.js";
import { EXIT, type ExitCode, StandardStream } from "./terminal.js";

/** The build fills it in from package.json. */
declare const ZIPFORK_VERSION: string;

/** What each file in `commands/` exports. */
interface CommandModule {
  /** Adds the arguments, flags and help. */
  define(command: Command): void;
  /** It is given the arguments, then the flags, then the command itself. */
  run(...values: never[]): Promise<ExitCode>;
}

const COMMANDS: Readonly<Record<string, () => Promise<CommandModule>>> = {
  unzip: () => import("./commands/unzip.js"),
  list: () => import("./commands/list.js"),
  show: () => import("./commands/show.js"),
  cat: () => import("./commands/cat.js"),
  audit: () => import("./commands/audit.js"),
  strip: () => import("./commands/strip.js"),
  check: () => import("./commands/check.js"),
  fix: () => import("./commands/fix.js"),
  merge: () => import("./commands/merge.js"),
  extract: () => import("./commands/extract.js"),
  recover: () => import("./commands/recover.js"),
  pack: () => import("./commands/pack.js"),
  web: () => import("./commands/web.js"),
  completions: () => import("./commands/completions.js"),
};

const ALIASES: ReadonlyMap<string, string> = new Map([["clean", "strip"]]);

const WHICH_COMMAND = `
A ZIP from a Mac has a hidden ._ header for many of its files. A header may
hold a resource fork: a second part of the file, where old fonts and programs
keep their content.

Four commands unpack: unzip gives just the files, extract adds all their Mac
metadata beside them, merge joins each with its metadata for a Mac or an
emulator, and recover converts what is in their forks.`;

const EXIT_CODES = `
Exit codes: 0 done, 1 a check found something, 2 wrong usage or a failed
read or write, 3 refused because content would be lost.`;

/** Loading this file starts nothing, since the bundler may put code in it that the threads load too. */
export function main(): void {
  process.on("uncaughtException", fail);
  dispatch(commandArguments()).catch(fail);
}

async function dispatch(args: readonly string[]): Promise<void> {
  const program = createProgram();
  const [first = ""] = args;
  for (const [name, load] of Object.entries(COMMANDS)) {
    if (!isNeeded(name, ALIASES.get(first) ?? first)) continue;
    const { define, run } = await load();
    const command = withVersionFlag(program.command(name));
    for (const [alias, meant] of ALIASES) if (meant === name) command.alias(alias);
    define(command);
    command.action(async (...values) => {
      process.exitCode = await run(...(values as never[]));
    });
  }
  await program.hook("preAction", expandInputs).parseAsync(args, { from: "user" });
}

function createProgram(): Command {
  const program = new Command("zipfork")
    .description("Unpack, clean, recover and audit archives that were made on a Mac.")
    .version(ZIPFORK_VERSION)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    // Otherwise the program would take the value in `--password -Vx9` for its own -V.
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for usage)")
    // If the reader of the help has gone, as `head` does early, there is nothing more to do.
    .configureOutput({ writeOut: (text) => void new StandardStream(1).write(text) })
    .exitOverride()
    .addHelpText("after", WHICH_COMMAND);
  withExamples(program, "unzip *.zip", "strip site.zip", "check", "recover fonts.zip -o fonts", "audit release.zip");
  return program.addHelpText("after", EXIT_CODES);
}

/** Loading every command takes longer than cleaning a small archive. Only the general help and completions need all. */
function isNeeded(name: string, firstArgument: string): boolean {
  if (firstArgument === "--version" || firstArgument === "-V") return false;
  return name === firstArgument || firstArgument === "completions" || !Object.hasOwn(COMMANDS, firstArgument);
}

/** `--version` works after a command's name too, though its help does not list it. */
function withVersionFlag(command: Command): Command {
  command.version(ZIPFORK_VERSION).options.at(-1)?.hideHelp();
  return command;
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
