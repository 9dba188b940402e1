import type { ContentLossError } from "../../index.js";
import { withRemedy } from "../../present/remedies.js";
import { printable } from "../../present/words.js";
import { EXIT } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import type { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";

/** Quotes `text`, where needed, so that a shell passes it on unchanged. */
function shellWord(text: string): string {
  if (/^[\p{L}\p{N}_@+=:,./-]+$/u.test(text)) return text;
  if (process.platform === "win32") return `"${text}"`;
  if (printable(text) !== text) return `$'${printable(text.replace(/['\\]/g, "\\$&"))}'`;
  return `'${text.replaceAll("'", "'\\''")}'`;
}

interface Refused extends CommonFlags {
  readonly input: string;
  /** Whether the command has `--keep`. */
  readonly canKeep: boolean;
  /** Whether the input is encrypted, and no password was given. */
  readonly isLocked?: boolean;
}

type Way = readonly [command: string, effect: string];

function otherCommand(name: string, output: string, { input, encoding, salvage, password }: Refused): string {
  const path = shellWord(input !== "-" && input.startsWith("-") ? `./${input}` : input);
  const reading = [
    encoding && `--encoding ${shellWord(encoding)}`,
    salvage && "--salvage",
    password && "--password PASSWORD",
  ];
  return ["zipfork", name, path, "-o", output, ...reading].filter(Boolean).join(" ");
}

/** The commands and flags that get the user past this refusal. */
function remediesFor({ code, details: { losses } }: ContentLossError, refused: Refused): Way[] {
  if (code === "strip.content") {
    const ways: (Way | false)[] = [
      !!refused.isLocked && ["--password PASSWORD", "lets zipfork read the headers, and see what they hold"],
      losses.some(({ kind }) => kind === "fork") && [
        otherCommand("recover", "recovered", refused),
        "turns resource forks into files that open today",
      ],
      refused.canKeep
        ? ["--keep content", "keeps that metadata, and removes the rest"]
        : [otherCommand("pack", "packed.zip", refused), "keeps the metadata"],
      ["--force", "removes it all the same"],
    ];
    return ways.filter((way) => way !== false);
  }
  const ways: Readonly<Record<string, Way>> = {
    "strip.salvaged": ["-o FILE", "writes a cleaned copy of what can be read, and leaves the original"],
    "strip.surroundings": [otherCommand("extract", "files", refused), "gets out the part that zipfork reads"],
  };
  return [...(ways[code] ? [ways[code]] : []), ["--force", "goes ahead all the same"]];
}

/** Names the files that would lose content, says what the user can do, and makes the exit code 3. */
export function refuse(terminal: Terminal, reporter: Reporter, error: ContentLossError, refused: Refused): void {
  terminal.raiseExitCode(EXIT.refused);
  reporter.say("error", `${withRemedy(error)}; nothing was written`);
  const { losses } = error.details;
  for (const { path, reason } of losses) terminal.complain(`  ${printable(`${path}: ${reason}`)}`);
  terminal.complain("You can:");
  for (const [command, effect] of remediesFor(error, refused))
    terminal.complain(`  ${terminal.errors.paint("bold", command)}\n      ${effect}`);
}
