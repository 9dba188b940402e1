import { causeOf, removeTemporaryFiles } from "../node/for-command.js";
import type { Progress } from "../node/index.js";
import { EXIT, type ExitCode } from "./exit.js";
import { ProgressBar } from "./progress-bar.js";
import { StandardStream } from "./standard-stream.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;
/** STATUS_CONTROL_C_EXIT. A process that kills itself on Windows exits with 1, which would mean "found something". */
const WINDOWS_INTERRUPTED = 0xc000013a | 0;
const FLUSH_SIZE = 64 * 1024;
/** What writing to a pipe or socket gives once its reader has gone, on Unix and on Windows. */
const READER_GONE = ["EPIPE", "ECONNRESET", "EOF"];

/** JSON.stringify leaves these as they are, though a terminal obeys them. */
const ACTIVE_CHARACTERS = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Only JSON has such characters left: other text has been through `printable`. */
function escapeActive(text: string): string {
  return text.replace(ACTIVE_CHARACTERS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Prints results in blocks, keeps messages in order with them, and clears the progress bar before either. */
export class Terminal {
  readonly output = new StandardStream(1);
  readonly errors = new StandardStream(2);
  /** Whether the command carries on after the reader of standard output has gone, as `head` does early. */
  outlivesReader = false;
  /** The highest so far. */
  exitCode: ExitCode = EXIT.done;
  private readonly bar: ProgressBar | null;
  private pending = "";
  private readerIsGone = false;

  constructor({ showsProgress }: { readonly showsProgress: boolean }) {
    this.bar = showsProgress && this.errors.isLive ? new ProgressBar() : null;
    // The handler stays on while it runs, so that a second Ctrl-C cannot cut the removal short.
    for (const signal of SIGNALS) process.on(signal, () => this.onSignal(signal));
  }

  private onSignal(signal: NodeJS.Signals): void {
    removeTemporaryFiles();
    this.complain("zipfork: interrupted; no file is left half written");
    if (process.platform === "win32") process.exit(WINDOWS_INTERRUPTED);
    // Dying of the signal itself is what tells a shell to stop its loop.
    process.removeAllListeners(signal).kill(process.pid, signal);
  }

  raiseExitCode(code: ExitCode): void {
    if (code > this.exitCode) this.exitCode = code;
  }

  print(line: string): void {
    this.pending += `${line}\n`;
    if (this.pending.length >= FLUSH_SIZE) this.flush();
  }

  printJson(record: object): void {
    this.print(JSON.stringify(record));
  }

  flush(): void {
    const text = this.pending;
    this.pending = "";
    if (text) this.write(escapeActive(text));
  }

  /** A listing may end where its reader stops, but an archive that is cut off is a failure. */
  writeArchive(bytes: Uint8Array): void {
    this.send(bytes);
    if (this.readerIsGone) process.exit(EXIT.failed);
  }

  write(data: string | Uint8Array): void {
    this.send(data);
    if (this.readerIsGone && !this.outlivesReader) process.exit(this.exitCode);
  }

  private send(data: string | Uint8Array): void {
    if (this.output.isTerminal) this.bar?.clear();
    const failure = this.readerIsGone ? null : this.output.write(data);
    if (failure === null) return;
    this.readerIsGone = true;
    if (!READER_GONE.includes(failure.code ?? "")) {
      this.complain(`error: standard output cannot be written: ${causeOf(failure)}`);
      process.exit(EXIT.failed);
    }
  }

  complain(line: string): void {
    this.flush();
    this.bar?.clear();
    this.errors.write(escapeActive(`${line}\n`));
  }

  /** Undefined where there is no bar to draw. */
  progressFor(label: string): ((progress: Progress) => void) | undefined {
    const { bar } = this;
    return bar ? (progress) => bar.update(label, progress) : undefined;
  }

  endProgress(): void {
    this.bar?.clear();
  }
}
