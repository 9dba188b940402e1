import { mkdirSync } from "node:fs";
import { checkUnchanged } from "../node/for-command.js";
import { type Archive, type Sink, type Target, UsageError, writeFile, writeFolder } from "../node/index.js";
import type { CommonFlags, OutputFlags } from "./flags.js";
import type { Terminal } from "./terminal.js";

export async function toFile<T>(
  terminal: Terminal,
  input: Archive,
  { output, overwrite }: OutputFlags,
  produce: (sink: Sink) => Promise<T>,
): Promise<T> {
  if (output !== "-") return writeFile(output, produce, { overwrite, input });
  if (terminal.output.isTerminal) {
    throw new UsageError("usage.output", "standard output is a terminal; redirect it, or name a file with -o");
  }
  const result = await produce(Object.assign((bytes: Uint8Array) => terminal.write(bytes), { borrows: true }));
  checkUnchanged(input);
  return result;
}

export async function toFolderOrZip<T>(
  terminal: Terminal,
  input: Archive,
  flags: OutputFlags,
  produce: (target: Target) => Promise<T>,
): Promise<T> {
  const { output, overwrite } = flags;
  if (output === "") throw new UsageError("usage.output", "-o needs a name");
  if (output === "-" || /\.zip$/i.test(output)) return toFile(terminal, input, flags, produce);
  const result = await writeFolder(output, produce, { overwrite, input });
  // After a success the next step of a script expects the folder, even where there was nothing to put in it.
  if (!process.exitCode) mkdirSync(output, { recursive: true });
  return result;
}

/** A summary is a result, unless standard output carries an archive. */
export function printSummary(
  terminal: Terminal,
  flags: CommonFlags & { readonly output?: string },
  text: string,
  record: object,
): void {
  if (flags.quiet && !flags.json) return;
  const line = flags.json ? JSON.stringify(record) : text;
  if (flags.output === "-") terminal.complain(line);
  else terminal.print(line);
}
