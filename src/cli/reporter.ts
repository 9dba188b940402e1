// What a command says of its inputs besides their results: warnings, errors, refusals and the totals.
import type { ContentLossError, Diagnostic, ZipforkError } from "../index.js";
import { systemPath } from "../node/for-command.js";
import { plural, printable } from "../present/for-front-ends.js";
import { withRemedy } from "../present/remedies.js";
import type { CommonFlags } from "./flags.js";
import { EXIT, type Terminal } from "./terminal.js";

/** How often one and the same message is printed before the rest are only counted. */
const MOST_REPEATS = 10;
const COLOURS = { note: "dim", warning: "yellow", error: "red" } as const;

/** The facts of an error, as plain data that can pass between threads. A bug of ours has the code `internal`. */
export interface Failure extends Pick<ZipforkError, "message" | "remedy"> {
  readonly code: ZipforkError["code"] | "internal";
  readonly details?: ZipforkError["details"];
}

/** The `error` in the `--json` record of an input that failed. */
export interface ErrorRecord extends Pick<Failure, "message" | "remedy"> {
  readonly code: string;
}

export function errorRecord(failure: Omit<Failure, "code"> & { readonly code: string }): ErrorRecord {
  return { code: failure.code, message: withRemedy(failure), remedy: failure.remedy };
}

/** Prints the warnings and errors of one input. Any error makes the exit code 2. */
export class Reporter {
  /** The first error among the diagnostics, for the record of an input that failed in part. */
  error: ErrorRecord | undefined;
  private readonly terminal: Terminal;
  private readonly input: string;
  private readonly flags: CommonFlags;
  private readonly repeats = new Map<string, { severity: Diagnostic["severity"]; count: number }>();
  /** A folder's listing names each unreadable file, and so does the command that then tries to read it. */
  private readonly unreadable = new Set<string | null>();

  constructor(terminal: Terminal, input: string, flags: CommonFlags) {
    this.terminal = terminal;
    this.input = input === "-" ? "standard input" : input;
    this.flags = flags;
  }

  readonly report = (diagnostic: Omit<Diagnostic, "code"> & { readonly code: string }): void => {
    const { code, severity, path } = diagnostic;
    const message = withRemedy(diagnostic);
    const text = path === null ? message : `${path}: ${message}`;
    if (severity === "error") {
      this.terminal.raiseExitCode(EXIT.failed);
      this.error ??= { ...errorRecord(diagnostic), message: text };
    }
    if (code === "io.read" && this.unreadable.has(path)) return;
    if (code === "io.read") this.unreadable.add(path);
    const seen = this.repeats.get(message) ?? { severity, count: 0 };
    // Every file that loses its content is named, however many there are, and under --quiet too.
    const losesContent = code === "output.content-dropped";
    if (!this.flags.verbose && !losesContent) seen.count++;
    this.repeats.set(message, seen);
    if (seen.count > MOST_REPEATS) return;
    if (losesContent) this.sayEvenIfQuiet(severity, text);
    else this.say(severity, text);
  };

  say(severity: Diagnostic["severity"], message: string): void {
    if (!this.flags.quiet || severity === "error") this.sayEvenIfQuiet(severity, message);
  }

  sayEvenIfQuiet(severity: Diagnostic["severity"], message: string): void {
    const label = this.terminal.errors.paint(COLOURS[severity], `${severity}:`);
    this.terminal.complain(`${label} ${printable(`${this.input && `${this.input}: `}${message}`)}`);
  }

  fail(failure: Failure): void {
    this.terminal.raiseExitCode(EXIT.failed);
    this.finish();
    this.say("error", withRemedy(failure));
  }

  finish(): void {
    for (const [message, { severity, count }] of this.repeats) {
      if (count <= MOST_REPEATS) continue;
      this.say(severity, `${plural(count - MOST_REPEATS, "more item")} (--verbose names them): ${message}`);
    }
    this.repeats.clear();
  }
}

interface Refused extends CommonFlags {
  readonly input: string;
  /** Whether the command has `--keep`. */
  readonly canKeep: boolean;
  /** Whether the input is encrypted, and no password was given. */
  readonly isLocked?: boolean;
  /** Whether it is a whole folder that was to be cleaned in place, where a search would pass over what is sealed. */
  readonly canSearch?: boolean;
}

type Way = readonly [command: string, effect: string];

/** Names the files that would lose content, says what the user can do, and makes the exit code 3. */
export function reportRefusal(terminal: Terminal, reporter: Reporter, error: ContentLossError, refused: Refused): void {
  terminal.raiseExitCode(EXIT.refused);
  reporter.say("error", `${withRemedy(error)}; nothing was written`);
  const { losses } = error.details;
  for (const { path, reason } of losses) terminal.complain(`  ${printable(`${path}: ${reason}`)}`);
  terminal.complain("You can:");
  for (const [command, effect] of remediesFor(error, refused))
    terminal.complain(`  ${terminal.errors.paint("bold", command)}\n      ${effect}`);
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
  if (code === "strip.signature" && refused.canSearch)
    return [
      ["--recursive", "leaves what is sealed as it is, and cleans the rest"],
      ["--force", "goes ahead all the same"],
    ];
  return [...(ways[code] ? [ways[code]] : []), ["--force", "goes ahead all the same"]];
}

function otherCommand(name: string, output: string, { input, encoding, salvage, password }: Refused): string {
  const path = shellWord(input !== "-" && input.startsWith("-") ? `./${input}` : input);
  const reading = [
    encoding && `--encoding ${shellWord(encoding)}`,
    salvage && "--salvage",
    password && "--password PASSWORD",
  ];
  return ["zipfork", name, path, "-o", output, ...reading].filter(Boolean).join(" ");
}

/** Quotes `text`, where needed, so that a shell passes it on unchanged. */
export function shellWord(text: string): string {
  if (/^(?!=)[\p{L}\p{N}_@+=:,./-]+$/u.test(text)) return text;
  if (process.platform === "win32") return `"${text}"`;
  // What cannot be shown is given as its bytes, which mean the same in every locale.
  const spelled = (one: string): string =>
    printable(one) === one ? one : Buffer.from(systemPath(one)).toString("hex").replace(/../g, "\\x$&");
  if (printable(text) !== text) return `$'${Array.from(text.replace(/['\\]/g, "\\$&"), spelled).join("")}'`;
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The last line of a command that had several inputs: "3 inputs: 2 cleaned, 1 failed (b.zip)". */
export class Totals {
  private readonly counts = new Map<string, number>();
  private readonly failures = new Map<string, string[]>();

  /** `outcome` is a word or two, such as "cleaned". */
  count(outcome: string): void {
    this.counts.set(outcome, (this.counts.get(outcome) ?? 0) + 1);
  }

  /** These inputs are named as well as counted. */
  fail(input: string, outcome: "failed" | "refused" = "failed"): void {
    const inputs = this.failures.get(outcome) ?? [];
    inputs.push(input === "-" ? "standard input" : input);
    this.failures.set(outcome, inputs);
  }

  /** Prints nothing for one input, or with `--json` or `--quiet`. */
  print(terminal: Terminal, { json, quiet }: CommonFlags): void {
    const total = [...this.counts.values()].reduce(
      (sum, count) => sum + count,
      [...this.failures.values()].flat().length,
    );
    if (total < 2 || json || quiet) return;
    const parts = [
      ...[...this.counts].map(([outcome, count]) => plural(count, outcome, outcome)),
      ...[...this.failures].map(
        ([outcome, names]) => `${plural(names.length, outcome, outcome)} (${names.join(", ")})`,
      ),
    ];
    terminal.print(printable(`${plural(total, "input")}: ${parts.join(", ")}`));
  }
}
