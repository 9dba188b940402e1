// The flags, and the words of the help, that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Limits } from "../index.js";
import { DEFAULT_LIMITS, HOMES, LIMIT_KINDS, NAME_CONVENTIONS } from "../present/for-front-ends.js";
import { limitFlag } from "../present/remedies.js";

export interface CommonFlags {
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly password?: string;
  readonly encoding?: string;
  readonly salvage?: boolean;
  readonly unwrap?: boolean;
  readonly nested?: boolean;
  readonly unar?: boolean;
  readonly limits: Partial<Limits>;
}

export interface OutputFlags extends CommonFlags {
  readonly output: string;
  readonly overwrite?: boolean;
}

/** For the commands that take whole collections. */
export interface SearchFlags {
  readonly recursive?: boolean;
  readonly filesFrom?: string;
  readonly exclude?: readonly string[];
  readonly gitignore?: boolean;
  readonly jobs?: number;
}

export const INPUT_HELP = "an archive, disk image, folder or loose Mac file; - is standard input";
export const FOLDER_OR_ZIP_HELP = "a folder, or a ZIP if it ends in .zip; - is a ZIP on standard output";
export const PATHS_HELP = "paths, folders or globs; by default, every item with metadata";
const UNITS = "KMGT";

export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((line) => `  zipfork ${line}`).join("\n")}`);
}

export function addCommonFlags(command: Command): Command {
  command
    .option("--json", "print JSON Lines")
    .option("-q, --quiet", "print no summary, warning or progress")
    .option("-v, --verbose", "shorten no list of warnings, files or findings")
    .optionsGroup("Reading:")
    .option("--password <text>", "for encrypted entries; or set ZIPFORK_PASSWORD")
    .option("--encoding <name>", "of names, lists and Mac text that are not UTF-8, such as shift_jis")
    .option("--salvage", "read the complete entries of an archive that is cut short")
    // audit always opens them, and strip never changes a file's data.
    .addOption(
      new Option("--unwrap", "open the AppleSingle, MacBinary and BinHex files inside").hideHelp(
        ["audit", "strip", "check", "fix"].includes(command.name()),
      ),
    );
  addUnarFlags(addNestedFlags(command)).optionsGroup("Limits:");
  const limits: Partial<Record<keyof Limits, number>> = {};
  for (const name of Object.keys(LIMIT_KINDS) as (keyof Limits)[]) {
    const { counts } = LIMIT_KINDS[name];
    const step = name.endsWith("Size") ? 1024 : 1000;
    command.option(
      `${limitFlag(name)} <n>`,
      `${counts} (default: ${formatAmount(DEFAULT_LIMITS[name], step)})`,
      (text) => {
        limits[name] = parseAmount(text, step);
        return limits[name];
      },
    );
  }
  return command.setOptionValue("limits", limits);
}

/** Adds `--nested`, unless the command has its own, and `--no-nested`. Help hides the one that is the default. */
function addNestedFlags(command: Command): Command {
  const isDefault = ["audit", "recover", "cat", "strip", "fix", "check"].includes(command.name());
  const what = "the archives, disk images and wrappers inside";
  if (!command.options.some(({ long }) => long === "--nested"))
    command.addOption(new Option("--nested", `go into ${what}`).hideHelp(isDefault));
  return command.addOption(new Option("--no-nested", `do not go into ${what}`).hideHelp(!isDefault));
}

/** An audit's input may be hostile, so it runs no outside program unasked. Nothing that one reads can be rewritten. */
function addUnarFlags(command: Command): Command {
  const isDefault = !["audit", "strip", "check", "fix"].includes(command.name());
  const what = "StuffIt, 7z and RAR with unar, and APFS, ISO and UDF with 7-Zip";
  return command
    .addOption(
      new Option("--unar", `read ${what}`)
        .default(isDefault || undefined)
        .hideHelp(!["audit", "check"].includes(command.name())),
    )
    .addOption(new Option("--no-unar", `do not read ${what}`).hideHelp(!isDefault));
}

export function addSeveralInputsFlags(command: Command): Command {
  return command
    .option("-r, --recursive", "search the folders, and take each archive in them as an input")
    .option("--files-from <file>", "read the inputs from a list, by line or by NUL; - is standard input")
    .addOption(listOption("--exclude <glob>", "leave these names or paths out of the search"));
}

export function addSearchFlags(command: Command): Command {
  return addSeveralInputsFlags(command)
    .option("--gitignore", "leave out what Git ignores, and pass over ordinary files that are named")
    .addOption(jobsOption());
}

export function jobsOption(): Option {
  return new Option("-j, --jobs <n>", "inputs to work on at once (default: one for each core)").argParser(
    wholeNumber(1, 256),
  );
}

export function addOutputFlags(command: Command, name: string, description: string): Command {
  return command
    .requiredOption(`-o, --output <${name}>`, description)
    .option("--overwrite", "replace files that are there already");
}

export function namesOption(): Option {
  return choiceOption("--names <convention>", "spell names as Apple's specification does", NAME_CONVENTIONS);
}

export function homeOption(): Option {
  return choiceOption(
    "--home <system>",
    "version 1's home file system, if not the one that the metadata implies",
    HOMES,
  );
}

/** Any spelling of a choice will do: `msdos` for `MS-DOS`. */
export function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  const plain = (text: string): string => text.toLowerCase().replaceAll("-", "");
  return new Option(flags, description).choices(choices).argParser((text: string) => {
    const choice = choices.find((candidate) => plain(candidate) === plain(text));
    if (!choice) throw new InvalidArgumentError(`Allowed choices are ${choices.join(", ")}.`);
    return choice;
  });
}

/** An option that may be repeated, or given a list with commas. A choice such as `xattr:GLOB` stands for its prefix. */
export function listOption(flags: string, description: string, choices?: readonly string[]): Option {
  const allows = (value: string): boolean =>
    !choices ||
    choices.some((choice) => choice === value || (choice.endsWith(":GLOB") && value.startsWith(choice.slice(0, -4))));
  const option = new Option(flags, description).argParser((text: string, earlier: string[] = []) => {
    // A comma between braces belongs to a glob.
    const values = text.split(/,(?![^{]*})/).map((value) => value.trim());
    if (!values.every(allows)) throw new InvalidArgumentError(`Allowed choices are ${choices?.join(", ")}.`);
    return [...earlier, ...values];
  });
  option.argChoices = choices && [...choices];
  return option;
}

/** An option that may be repeated. It takes no list, since a comma is a common part of a file's name. */
export function globOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text: string, earlier: string[] = []) => [...earlier, text]);
}

export function omitOption(flags = "--omit <glob>"): Option {
  return globOption(flags, "leave these files or folders out too");
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** `500`, `64K` or `1.5GB`. Sizes go by 1,024 and counts by 1,000. */
function parseAmount(text: string, step: number): number {
  const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?([KMGT]?)(?:i?B)?$/i.exec(text.trim()) ?? [];
  if (digits === undefined) throw new InvalidArgumentError("Give a number such as 500, 64K, 10M or 2G.");
  return Math.floor(Number(digits) * step ** (unit ? UNITS.indexOf(unit.toUpperCase()) + 1 : 0));
}

function formatAmount(amount: number, step: number): string {
  if (amount === Number.POSITIVE_INFINITY) return "none";
  let power = 0;
  while (amount > 0 && power < UNITS.length && amount % step ** (power + 1) === 0) power++;
  return `${amount / step ** power}${UNITS[power - 1] ?? ""}`;
}
