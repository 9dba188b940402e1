import { Terminal } from "../terminal.js";

export type Said = readonly [how: "print" | "complain", line: string];

/** A thread's terminal. It keeps what is said, for the main thread to say when that input's turn comes. */
export class Transcript extends Terminal {
  readonly said: Said[] = [];

  constructor() {
    super(false);
  }

  override print(line: string): void {
    this.said.push(["print", line]);
  }

  override complain(line: string): void {
    this.said.push(["complain", line]);
  }
}
