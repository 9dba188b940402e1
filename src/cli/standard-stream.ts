import { fstatSync, writeSync } from "node:fs";

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export type Paint = (colour: keyof typeof CODES, text: string) => string;

/** Standard output or standard error. Node's own streams are slow to load, so they are used only for a terminal. */
export class StandardStream {
  readonly isTerminal: boolean;
  /** Whether it obeys escape sequences. */
  readonly isLive: boolean;
  readonly paint: Paint;
  private readonly fd: 1 | 2;

  constructor(fd: 1 | 2) {
    this.fd = fd;
    this.isTerminal = fstatSync(fd).isCharacterDevice() && this.nodeStream().isTTY === true;
    this.isLive = this.isTerminal && process.env.TERM !== "dumb";
    const isColoured = this.isLive && !process.env.NO_COLOR;
    this.paint = (colour, text) => (isColoured && text ? `\x1b[${CODES[colour]}m${text}\x1b[0m` : text);
  }

  private nodeStream(): NodeJS.WriteStream {
    return this.fd === 1 ? process.stdout : process.stderr;
  }

  /** Returns once all of the data has been taken: with null, or with the system's code for why it was not. */
  write(data: string | Uint8Array): string | null {
    if (this.isTerminal) this.nodeStream().write(data);
    const bytes = this.isTerminal ? new Uint8Array(0) : typeof data === "string" ? Buffer.from(data) : data;
    for (let at = 0; at < bytes.length; ) {
      try {
        at += writeSync(this.fd, bytes, at);
      } catch (error) {
        const { code = "an error" } = error as NodeJS.ErrnoException;
        if (code !== "EAGAIN") return code;
        // Another process has made the pipe non-blocking, and it is full.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
    return null;
  }
}
