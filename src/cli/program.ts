// The table of commands. Each command's code is loaded only when it is called.

import { Command } from "commander";
import { defineAudit } from "./definitions/audit.js";
import { defineCat } from "./definitions/cat.js";
import { defineCompletions } from "./definitions/completions.js";
import { defineExtract } from "./definitions/extract.js";
import { defineFix } from "./definitions/fix.js";
import { defineList } from "./definitions/list.js";
import { defineMerge } from "./definitions/merge.js";
import { definePack } from "./definitions/pack.js";
import { defineRecover } from "./definitions/recover.js";
import { defineShow } from "./definitions/show.js";
import { defineStrip } from "./definitions/strip.js";
import { defineUnzip } from "./definitions/unzip.js";
import { defineWeb } from "./definitions/web.js";
import type { ExitCode } from "./exit.js";
import { withExamples } from "./help.js";
import { StandardStream } from "./standard-stream.js";

/** The build fills it in from package.json. */
declare const ZIPFORK_VERSION: string;

/** `--version` works after a command's name too, though its help does not list it. */
function withVersionFlag(command: Command): Command {
  command.version(ZIPFORK_VERSION).options.at(-1)?.hideHelp();
  return command;
}

interface CommandRow {
  /** Adds the arguments, flags and help. */
  readonly define: (command: Command) => void;
  /** Loads the function that does the work, which is given the arguments and then the flags, and returns the exit code. */
  readonly load?: () => Promise<(...values: never[]) => Promise<ExitCode>>;
}

const COMMANDS: Readonly<Record<string, CommandRow>> = {
  unzip: { define: defineUnzip, load: async () => (await import("./commands/unzip.js")).runUnzip },
  list: { define: defineList, load: async () => (await import("./commands/list.js")).runList },
  show: { define: defineShow, load: async () => (await import("./commands/show.js")).runShow },
  cat: { define: defineCat, load: async () => (await import("./commands/cat.js")).runCat },
  audit: { define: defineAudit, load: async () => (await import("./commands/audit.js")).runAudit },
  strip: { define: defineStrip, load: async () => (await import("./commands/strip.js")).runStrip },
  fix: { define: defineFix, load: async () => (await import("./commands/fix.js")).runFix },
  merge: { define: defineMerge, load: async () => (await import("./commands/write.js")).runMerge },
  extract: { define: defineExtract, load: async () => (await import("./commands/write.js")).runExtract },
  recover: { define: defineRecover, load: async () => (await import("./commands/recover.js")).runRecover },
  pack: { define: definePack, load: async () => (await import("./commands/write.js")).runPack },
  web: { define: defineWeb, load: async () => (await import("./commands/web.js")).runWeb },
  completions: { define: defineCompletions },
};

const WHICH_COMMAND = `
A ZIP from a Mac has a hidden ._ header for many of its files. A header may
hold a resource fork: a second part of the file, where old fonts and programs
keep their content.

Four commands unpack: unzip gives just the files, extract adds all their Mac
metadata beside them, merge joins each with its metadata for a Mac or an
emulator, and recover converts what is in their forks.`;

/** Defining every command takes as long as cleaning a small archive, so only the one that is `called` is defined. */
export function createProgram(called: string, onExit: (code: ExitCode) => void): Command {
  const program = new Command("zipfork")
    .description("Unpack, clean, recover and audit archives that were made on a Mac.")
    .version(ZIPFORK_VERSION)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    // Otherwise the program would take the value in `--password -Vx9` for its own -V.
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for usage)")
    // If the reader of the help has gone, as `head` does early, there is nothing more to do.
    .configureOutput({ writeOut: (text) => void new StandardStream(1).write(text) })
    .exitOverride();
  const needsAll = called === "completions" || !Object.hasOwn(COMMANDS, called);
  for (const [name, { define, load }] of Object.entries(COMMANDS)) {
    if (!needsAll && name !== called) continue;
    const command = withVersionFlag(program.command(name));
    define(command);
    if (load) command.action(async (...values) => onExit(await (await load())(...(values as never[]))));
  }
  program.addHelpText("after", WHICH_COMMAND);
  return withExamples(
    program,
    "unzip *.zip",
    "strip site.zip",
    "recover fonts.zip -o fonts",
    "audit release.zip",
  ).addHelpText(
    "after",
    "\nExit codes: 0 done, 1 a check found something, 2 wrong usage or a failed\nread or write, 3 refused because content would be lost.",
  );
}
