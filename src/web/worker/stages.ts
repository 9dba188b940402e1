import type { OpenOptions, Progress } from "../../index.js";
import type { Stage } from "../protocol.js";

const EVERY_MS = 50;

/** The progress of one job. Each pass over the input is a stage with its own label, within which the bar only rises. */
export class Stages {
  /** For `open`. */
  readonly options: OpenOptions;
  /** Put before each label, where a job goes through several inputs. */
  prefix = "";
  private readonly send: (stage: Stage) => void;
  private current?: { readonly label: string; readonly follows: Progress["stage"]; total?: number; done: number };
  private lastSent = 0;

  constructor(signal: AbortSignal, send: (stage: Stage) => void) {
    this.options = { signal, onProgress: (progress) => this.hear(progress) };
    this.send = send;
  }

  /** `follows` is the library's stage that takes most of the time. */
  begin(label: string, follows: Progress["stage"]): void {
    this.options.signal?.throwIfAborted();
    this.current = { label: this.prefix + label, follows, done: 0 };
    this.send({ label: this.current.label, share: null });
  }

  private hear({ stage, done, total }: Progress): void {
    const { current } = this;
    if (current?.follows !== stage) return;
    current.total ??= total;
    // Another total is that of an inner archive.
    if (total !== current.total || done <= current.done || Date.now() - this.lastSent < EVERY_MS) return;
    [current.done, this.lastSent] = [done, Date.now()];
    this.send({ label: current.label, share: done / total });
  }
}
