// The commands and their flags. Each command's code is loaded only when it is called.
import { Argument, Command, Option } from "commander";
import {
  FINDING_CODES,
  HOMES,
  LAYOUTS,
  LEVELS,
  MERGE_FORMATS,
  NAME_CONVENTIONS,
  STRIP_CLASSES,
  STRIP_EXTRAS,
} from "../present/tables.js";
import { completionScript, SHELLS } from "./completions.js";
import { addCommonFlags, addOutputFlags, choiceOption, listOption, wholeNumber } from "./flags.js";

/** The build fills it in from package.json. */
declare const ZIPFORK_VERSION: string;

const INPUT = "a ZIP, tar, tar.gz, folder or loose Mac file; - is standard input";
const FOLDER_OR_ZIP = "a folder, or a ZIP if it ends in .zip; - is a ZIP on standard output";
const PATHS = "paths, folders or globs; by default, every item with metadata";

function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((line) => `  zipfork ${line}`).join("\n")}`);
}

/** `--version` works after a command's name too, though its help does not list it. */
function withVersionFlag(command: Command): Command {
  command.version(ZIPFORK_VERSION).options.at(-1)?.hideHelp();
  return command;
}

function namesOption(): Option {
  return choiceOption("--names <convention>", "spell names as Apple's specification does", NAME_CONVENTIONS);
}

function homeOption(): Option {
  return choiceOption(
    "--home <system>",
    "version 1's home file system, if not the one that the metadata implies",
    HOMES,
  );
}

function defineList(command: Command): void {
  command
    .description("list the items that have Mac metadata")
    .argument("<input...>", INPUT)
    .option("-a, --all", "list the plain items too")
    .action(async (inputs, flags) => (await import("./commands/list.js")).runList(inputs, flags));
  withExamples(addCommonFlags(command), "list photos.zip", "list --all --json *.zip");
}

function defineShow(command: Command): void {
  command
    .description("show everything about the items, decoded")
    .argument("<input>", INPUT)
    .argument("[path...]", PATHS)
    .action(async (input, paths, flags) => (await import("./commands/show.js")).runShow(input, paths, flags));
  withExamples(addCommonFlags(command), "show photos.zip '*.jpg'", "show --json ._report.pdf");
}

function defineAudit(command: Command): void {
  command
    .description("say what the input reveals or risks, worst first")
    .argument("[input...]", INPUT)
    .addOption(choiceOption("--fail-on <level>", "exit with 1 on a finding of this level or worse", LEVELS))
    .addOption(listOption("--ignore <code>", "leave out these findings", Object.keys(FINDING_CODES)))
    .option("-r, --recursive", "search the folders for archives, and audit each")
    .option("--files-from <file>", "read the inputs from a list, by line or by NUL; - is standard input")
    .option("--html <file>", "also write a self-contained report")
    .option("--csv <file>", "also write the findings for a spreadsheet")
    .option("--overwrite", "replace a report that is there already")
    .option("-j, --jobs <n>", "inputs to audit at once (default: one for each core)", wholeNumber(1, 256))
    .action(async (inputs, flags) => (await import("./commands/audit.js")).runAudit(inputs, flags));
  withExamples(
    addCommonFlags(command),
    "audit release.zip",
    "audit --fail-on warning --ignore quarantine dist/*.zip",
    "audit --recursive evidence --html report.html",
  );
}

function defineStrip(command: Command): void {
  const classes = [...STRIP_CLASSES, "xattr:GLOB"];
  command
    .description("remove Mac metadata, and refuse where that would lose content")
    .argument("<input...>", INPUT)
    .option("-o, --output <out>", "a file, a folder to put it in, or - (default: NAME.clean.EXT)")
    .addOption(new Option("-i, --in-place", "replace the input, once the result is checked").conflicts("output"))
    .addOption(
      new Option("--check", "write nothing; exit with 1 if there is anything to remove").conflicts([
        "output",
        "inPlace",
      ]),
    )
    .option("-n, --dry-run", "write nothing; list what would go")
    .addOption(listOption("--only <class>", "remove only these", classes))
    .addOption(listOption("--keep <class>", "leave these", classes))
    .addOption(listOption("--also <extra>", "remove these too", STRIP_EXTRAS))
    .option("--nested", "clean the archives inside it too")
    .option("-f, --force", "go ahead although content is lost or a signature broken")
    .option("--overwrite", "replace an output that is there already")
    .action(async (inputs, flags) => (await import("./commands/strip.js")).runStrip(inputs, flags));
  withExamples(
    addCommonFlags(command),
    "strip site.zip",
    "strip --in-place --keep content fonts.zip",
    "strip --only private report.zip -o public.zip",
    "strip --check dist/*.zip",
  );
}

function defineMerge(command: Command): void {
  addOutputFlags(command, "out", FOLDER_OR_ZIP)
    .description("join each file with its metadata in one file")
    .argument("<input>", INPUT)
    .addOption(choiceOption("--format <format>", "the wrapper", MERGE_FORMATS).default("applesingle"))
    .option("--only-forks", "wrap just the files that have resources or a type code")
    .addOption(homeOption())
    .addOption(namesOption())
    .action(async (input, flags) => (await import("./commands/write.js")).runMerge(input, flags));
  withExamples(
    addCommonFlags(command),
    "merge old-app.zip -o wrapped",
    "merge --format macbinary --only-forks disk.zip -o for-emulator.zip",
  );
}

function defineExtract(command: Command): void {
  addOutputFlags(command, "dir", FOLDER_OR_ZIP)
    .description("unpack with the metadata beside each file")
    .argument("<input>", INPUT)
    .addOption(choiceOption("--layout <layout>", "where the metadata goes", LAYOUTS).default("rsrc"))
    .addOption(namesOption())
    .option("--header-version <n>", "of AppleDouble headers: 1 or 2 (default: 2)", wholeNumber(1, 2))
    .addOption(homeOption())
    .action(async (input, flags) => (await import("./commands/write.js")).runExtract(input, flags));
  withExamples(addCommonFlags(command), "extract old-app.zip -o files", "extract --layout basilisk game.hqx -o shared");
}

function defineRecover(command: Command): void {
  addOutputFlags(command, "dir", FOLDER_OR_ZIP)
    .description("turn forks into fonts, movies, pictures, sounds and text that open today")
    .argument("<input>", INPUT)
    .argument("[path...]", PATHS)
    .addOption(listOption("--type <type>", "only resources of these types, such as sfnt or snd"))
    .option("--raw", "write every resource as its raw bytes")
    .action(async (input, paths, flags) => (await import("./commands/recover.js")).runRecover(input, paths, flags));
  withExamples(addCommonFlags(command), "recover fonts.zip -o fonts", "recover --type snd,PICT game.bin -o media");
}

function definePack(command: Command): void {
  addOutputFlags(command, "zip", "the ZIP to write; - is standard output")
    .description("write a ZIP that Finder restores, with a __MACOSX tree")
    .argument("<input>", INPUT)
    .option("--keep-parent", "start each path with the input folder's own name")
    .option("--clean", "leave out all Mac metadata")
    .option("-f, --force", "with --clean, go ahead although content is lost")
    .action(async (input, flags) => (await import("./commands/write.js")).runPack(input, flags));
  withExamples(addCommonFlags(command), "pack files -o for-mac.zip", "pack --clean --keep-parent site -o site.zip");
}

function defineWeb(command: Command): void {
  command
    .description("serve the web page on loopback")
    .option("-p, --port <n>", "0 takes any free port (default: 8427, or any if that is taken)", wholeNumber(0, 65535))
    .action(async (flags) => (await import("./commands/web.js")).runWeb(flags));
  withExamples(command, "web", "web --port 9000");
}

function defineCompletions(command: Command): void {
  command
    .description("print a completion script for a shell")
    .addArgument(new Argument("<shell>", "the shell").choices(SHELLS))
    .action((shell) => void process.stdout.write(completionScript(command.parent as Command, shell)));
  withExamples(command, "completions bash >> ~/.bashrc", "completions fish > ~/.config/fish/completions/zipfork.fish");
}

const COMMANDS: Readonly<Record<string, (command: Command) => void>> = {
  list: defineList,
  show: defineShow,
  audit: defineAudit,
  strip: defineStrip,
  merge: defineMerge,
  extract: defineExtract,
  recover: defineRecover,
  pack: definePack,
  web: defineWeb,
  completions: defineCompletions,
};

/** Defining every command takes as long as cleaning a small archive, so where one is `called` the others are left out. */
export function createProgram(called = ""): Command {
  const program = new Command("zipfork")
    .description("Clean, recover and audit the Mac metadata in archives.")
    .version(ZIPFORK_VERSION)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    // Otherwise the program would take the value in `--password -Vx9` for its own -V.
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();
  const needsAll = called === "completions" || !Object.hasOwn(COMMANDS, called);
  for (const [name, define] of Object.entries(COMMANDS))
    if (needsAll || name === called) define(withVersionFlag(program.command(name)));
  return withExamples(program, "strip site.zip", "recover fonts.zip -o fonts", "audit release.zip").addHelpText(
    "after",
    "\nExit codes: 0 done, 1 a check found something, 2 wrong usage or a failed\nread or write, 3 refused because content would be lost.",
  );
}
