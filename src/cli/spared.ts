import type { Stats } from "node:fs";
import { join } from "node:path";
import { fileId, linkStatOf, statOf } from "../node/for-command.js";

/** The files that `--overwrite` must leave alone where the inputs and outputs of one run lie in the same folders. */
export class SparedFiles {
  /** The inputs that have yet to be read, by `fileId`. One file may be named several times. */
  private readonly unread = new Map<string, string[]>();
  /** The input that each written file came from, by `fileId`. */
  private readonly sources = new Map<string, string>();

  constructor(inputs: readonly string[]) {
    for (const input of inputs) {
      const stats = statOf(input);
      if (stats) this.unread.set(fileId(stats), [...(this.unread.get(fileId(stats)) ?? []), input]);
    }
  }

  /** The name of this file, if it is an input that has yet to be read. */
  unreadInput(stats: Stats | undefined): string | undefined {
    return stats && this.unread.get(fileId(stats))?.[0];
  }

  readonly whySpared = (stats: Stats): string | undefined => {
    const source = this.sources.get(fileId(stats));
    if (source !== undefined) return `came from ${source}; -o gives each input its own folder`;
    return this.unreadInput(stats) && "is an input that has not been read yet; name another output";
  };

  /** The input may be replaced from now on. */
  noteRead(input: string): void {
    const stats = statOf(input);
    if (stats) this.unread.get(fileId(stats))?.shift();
  }

  /** `paths` are those of the input's files in `output`. */
  noteWritten(input: string, output: string, paths: readonly string[]): void {
    for (const path of paths) {
      const stats = linkStatOf(join(output, path));
      if (stats) this.sources.set(fileId(stats), input);
    }
  }
}
