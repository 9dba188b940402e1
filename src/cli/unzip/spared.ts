import type { Stats } from "node:fs";
import { join } from "node:path";
import { fileId, linkStatOf, statOf } from "../../node/for-command.js";

/** The files that `--overwrite` must leave alone where the inputs and outputs of one run lie in the same folders. */
export class SparedFiles {
  /** By `fileId`. */
  private readonly reasons = new Map<string, string>();

  constructor(inputs: readonly string[]) {
    for (const input of inputs)
      this.set(statOf(input), "is an input that has not been unpacked yet; name another output");
  }

  readonly whySpared = (stats: Stats): string | undefined => this.reasons.get(fileId(stats));

  /** `paths` are those of the input's files in `output`. The input itself may be replaced from now on. */
  noteUnpacked(input: string, output: string, paths: readonly string[]): void {
    const stats = statOf(input);
    if (stats) this.reasons.delete(fileId(stats));
    const reason = `came from ${input}; -o gives each input its own folder`;
    for (const path of paths) this.set(linkStatOf(join(output, path)), reason);
  }

  private set(stats: Stats | undefined, reason: string): void {
    if (stats) this.reasons.set(fileId(stats), reason);
  }
}
