import type { Diagnostic, ZipforkError } from "../index.js";
import { withRemedy } from "../present/remedies.js";
import { plural, printable } from "../present/words.js";
import { EXIT } from "./exit.js";
import type { CommonFlags } from "./flags.js";
import type { Terminal } from "./terminal.js";

/** How often one and the same message is printed before the rest are only counted. */
const MOST_REPEATS = 10;
const COLOURS = { note: "dim", warning: "yellow", error: "red" } as const;

/** The facts of an error, as plain data that can pass between threads. A bug of ours has the code `internal`. */
export interface Failure extends Pick<ZipforkError, "message" | "remedy"> {
  readonly code: ZipforkError["code"] | "internal";
  readonly details?: ZipforkError["details"];
}

/** Prints the warnings and errors of one input. Any error makes the exit code 2. */
export class Reporter {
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
    if (severity === "error") this.terminal.raiseExitCode(EXIT.failed);
    if (code === "io.read" && this.unreadable.has(path)) return;
    if (code === "io.read") this.unreadable.add(path);
    const seen = this.repeats.get(message) ?? { severity, count: 0 };
    // Every file that loses its content is named, however many there are, and under --quiet too.
    const losesContent = code === "output.content-dropped";
    if (!this.flags.verbose && !losesContent) seen.count++;
    this.repeats.set(message, seen);
    const text = path === null ? message : `${path}: ${message}`;
    if (seen.count <= MOST_REPEATS) this.say(severity, text, losesContent);
  };

  say(severity: Diagnostic["severity"], message: string, evenIfQuiet = false): void {
    if (this.flags.quiet && severity !== "error" && !evenIfQuiet) return;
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
