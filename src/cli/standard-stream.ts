import { fstatSync, writeSync } from "node:fs";
import { styleText } from "node:util";

export type Paint = (colour: "bold" | "dim" | "red" | "green" | "yellow" | "cyan", text: string) => string;

/** Standard output or standard error. Node's own streams are slow to load, so only a terminal is written through them. */
export class StandardStream {
  readonly isTerminal: boolean;
  /** Whether it obeys escape sequences. */
  readonly isLive: boolean;
  /** Node decides whether to colour, by the stream, `NO_COLOR` and `FORCE_COLOR`. */
  readonly paint: Paint = (colour, text) => text && styleText(colour, text, { stream: this.nodeStream() });
  private readonly fd: 1 | 2;

  constructor(fd: 1 | 2) {
    this.fd = fd;
    this.isTerminal = fstatSync(fd).isCharacterDevice() && this.nodeStream().isTTY === true;
    this.isLive = this.isTerminal && process.env.TERM !== "dumb";
  }

  private nodeStream(): NodeJS.WriteStream {
    return this.fd === 1 ? process.stdout : process.stderr;
  }

  /** Returns once all of the data has been written: with null, or with the system's error. */
  write(data: string | Uint8Array): NodeJS.ErrnoException | null {
    if (this.isTerminal) {
      this.nodeStream().write(data);
      return null;
    }
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let at = 0; at < bytes.length; ) {
      try {
        at += writeSync(this.fd, bytes, at);
      } catch (error) {
        const failure = error as NodeJS.ErrnoException;
        if (failure.code !== "EAGAIN") return failure;
        // The pipe is non-blocking and full, so sleep for a millisecond.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
    return null;
  }
}
