import { type Progress, removeTemporaryFiles } from "../node/index.js";
import { isLiveTerminal, type Paint, painterFor } from "./colours.js";
import { EXIT } from "./exit.js";
import { ProgressBar } from "./progress-bar.js";

const FLUSH_SIZE = 64 * 1024;

/** JSON.stringify leaves these as they are, though a terminal obeys them. */
const ACTIVE_CHARACTERS = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

function escapeInJson(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Standard output and standard error: results in blocks, messages in order with them, and a bar that gives way. */
export class Terminal {
  readonly paint: Paint = painterFor(process.stdout);
  readonly paintError: Paint = painterFor(process.stderr);
  /** Set it where the work matters although nobody reads the output any more. */
  outlivesReader = false;
  private readonly bar: ProgressBar | null;
  private pending = "";
  private closed = false;

  constructor(showsProgress: boolean) {
    this.bar = showsProgress && isLiveTerminal(process.stderr) ? new ProgressBar() : null;
    process.stdout.on("error", (error) => this.onOutputError(error));
    process.stderr.on("error", () => {});
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.once(signal, () => this.onSignal(signal));
  }

  private onOutputError({ code }: NodeJS.ErrnoException): void {
    this.closed = true;
    if (code === "EPIPE" && this.outlivesReader) return;
    if (code === "EPIPE") process.exit();
    const cause = code === "ENOSPC" ? "the disk is full" : `the system reported ${code}`;
    this.complain(`zipfork: standard output cannot be written: ${cause}`);
    process.exit(EXIT.failed);
  }

  private onSignal(signal: NodeJS.Signals): void {
    removeTemporaryFiles();
    this.complain("zipfork: interrupted; unfinished output was removed");
    // Dying of the signal itself is what tells a shell to stop its loop.
    process.kill(process.pid, signal);
  }

  /** Returns a promise now and then, which a long listing should await so that a slow reader holds it back. */
  print(line: string): Promise<void> | undefined {
    this.pending += `${line}\n`;
    return this.pending.length >= FLUSH_SIZE ? this.flush() : undefined;
  }

  printJson(record: object): Promise<void> | undefined {
    return this.print(JSON.stringify(record).replace(ACTIVE_CHARACTERS, escapeInJson));
  }

  flush(): Promise<void> {
    const text = this.pending;
    this.pending = "";
    if (process.stdout.isTTY) this.bar?.clear();
    return text ? this.write(text) : Promise.resolve();
  }

  /** It resolves once the data has been taken, so it serves as a `Sink`. */
  write(data: string | Uint8Array): Promise<void> {
    if (this.closed) return Promise.resolve();
    return new Promise((resolve) =>
      process.stdout.write(data, (error) => {
        if (error && !this.closed) this.onOutputError(error);
        resolve();
      }),
    );
  }

  complain(line: string): void {
    void this.flush();
    this.bar?.clear();
    process.stderr.write(`${line}\n`);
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
