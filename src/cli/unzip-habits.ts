// The command lines that people bring from Info-ZIP's unzip: those that work here too, and those that get a pointer.
import type { Command } from "commander";
import { ARCHIVE_NAME, statOf } from "../node/for-command.js";

const OUR_WAYS = {
  o: "-o names the output folder here; to replace files, give --overwrite",
  l: "to list an archive, use: zipfork list --all ARCHIVE",
  t: "to test an archive, use: zipfork list --all --hash sha256 ARCHIVE, which reads and checks every file",
  p: "to print a file, use: zipfork cat ARCHIVE PATH",
  j: "-j is the number of jobs here; to drop the folders that enclose everything, give --lift",
} as const;

type Habit = keyof typeof OUR_WAYS;

const isFile = (word: string): boolean => !!statOf(word)?.isFile();

/** The habit in a word of short flags such as `-qo`, if there is one. `next` is the word after it. */
function habitIn(word: string, next: string | undefined): Habit | undefined {
  const [, letter, rest] = /^-[qvnr]*([oltpj])(.*)$/s.exec(word) ?? [];
  const value = rest || next;
  if (letter === "j") return /^\d+$/.test(value ?? "") ? undefined : "j";
  if (letter !== "o") return letter as Habit | undefined;
  const isNoFolder = value === undefined || (rest ? /^[qjn]+$/.test(rest) : /^-[a-z]/i.test(value) || isFile(value));
  return isNoFolder ? "o" : undefined;
}

/** The same command line in our flags. After an archive's name, `-x` takes each word up to the next flag or archive. */
function translated(command: Command, args: readonly string[]): string[] {
  const takesValue = (word: string): boolean =>
    /^-[qvnr]*[odjx]$/.test(word) || command.options.some(({ long, required }) => required && word === long);
  const words: string[] = [];
  let [hasInput, isInPatterns, output] = [false, false, ""];
  for (let at = 0; at < args.length; at++) {
    const word = args[at] as string;
    if (word === "--") return [...words, ...args.slice(at)];
    if (word === "-" || !word.startsWith("-")) {
      isInPatterns &&= word !== "-" && !(ARCHIVE_NAME.test(word) && isFile(word));
      hasInput = true;
      words.push(...(isInPatterns ? ["-x", word] : [word]));
      continue;
    }
    const habit = habitIn(word, args[at + 1]);
    if (habit) command.error(`error: ${OUR_WAYS[habit]}`);
    const ours = word.replace(/^-P$/, "--password").replace(/^-P(?=.)/s, "--password=");
    hasInput ||= word.startsWith("--files-from");
    isInPatterns = word === "-x" && hasInput;
    if (word === "-o") output = args[at + 1] ?? "";
    words.push(ours, ...(takesValue(ours) ? args.slice(++at, at + 1) : []));
  }
  if (!hasInput && ARCHIVE_NAME.test(output)) command.error(`error: ${OUR_WAYS.o}`);
  return words;
}

export function acceptHabits(command: Command): Command {
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (args) => parse(translated(command, args));
  return command;
}
