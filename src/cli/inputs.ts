import { type Archive, type NodeOpenOptions, open, UsageError, ZipforkError } from "../node/index.js";
import { withRemedy } from "../present/remedies.js";
import type { CommonFlags } from "./flags.js";
import { canPrompt, promptForPassword } from "./password.js";
import { Reporter } from "./reporter.js";
import { Terminal } from "./terminal.js";

export interface InputSettings extends NodeOpenOptions {
  /** Whether to ask for a missing password. True by default. */
  readonly prompts?: boolean;
  /** Opens a file that is no archive and has no Mac metadata, or returns null to have it refused. */
  readonly openPlain?: (path: string, options: NodeOpenOptions) => Promise<Archive> | null;
}

export function openOptions({ password, encoding, salvage, unwrap, unar, limits }: CommonFlags): NodeOpenOptions {
  return { password: password ?? (process.env.ZIPFORK_PASSWORD || undefined), encoding, salvage, unwrap, unar, limits };
}

export async function openInput(
  input: string,
  { prompts = true, openPlain, ...options }: InputSettings,
): Promise<Archive> {
  if (input === "-") {
    if (process.stdin.isTTY)
      throw new UsageError("usage.input", "it is a terminal; pipe an archive in, or name a file");
    return open(process.stdin, options);
  }
  const archive = await open(input, options).catch((error: unknown) => {
    const isPlain = error instanceof ZipforkError && error.code === "input.unknown";
    return (isPlain && openPlain?.(input, options)) || Promise.reject(error);
  });
  if (!prompts || options.password !== undefined || !archive.encrypted || !canPrompt()) return archive;
  const password = await promptForPassword(input);
  if (password === undefined) return archive;
  archive.close();
  return open(input, { ...options, password });
}

/** Runs `work`, and prints an expected failure as one line. */
async function reporting(reporter: Reporter, work: () => Promise<void>): Promise<void> {
  try {
    await work();
    reporter.finish();
  } catch (error) {
    if (!(error instanceof ZipforkError)) throw error;
    reporter.fail(withRemedy(error));
  }
}

/** Runs a command with a terminal. A failure that concerns no one input is printed without a name. */
export async function withTerminal(flags: CommonFlags, work: (terminal: Terminal) => Promise<void>): Promise<void> {
  const terminal = new Terminal(!flags.quiet);
  await reporting(new Reporter(terminal, "", flags), () => work(terminal));
  terminal.flush();
}

/** Opens each input in turn. One that fails does not stop the others. */
export async function forEachInput(
  terminal: Terminal,
  inputs: readonly string[],
  flags: CommonFlags,
  settings: InputSettings,
  work: (archive: Archive, reporter: Reporter) => Promise<void>,
): Promise<void> {
  for (const input of inputs) {
    const reporter = new Reporter(terminal, input, flags);
    await reporting(reporter, async () => {
      const options = { ...openOptions(flags), ...settings, onProgress: terminal.progressFor(input) };
      const archive = await openInput(input, options);
      await work(archive, reporter).finally(() => archive.close());
    });
    terminal.endProgress();
    terminal.flush();
  }
}
