import type { ContentLossError, Loss } from "../../index.js";
import { printable } from "../../present/words.js";
import { EXIT, raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import type { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";

/** A word that a shell passes on as it is. */
function shellWord(text: string): string {
  if (/^[\p{L}\p{N}_@+=:,./-]+$/u.test(text)) return text;
  if (process.platform === "win32") return `"${text}"`;
  if (printable(text) !== text) return `$'${printable(text.replace(/['\\]/g, "\\$&"))}'`;
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function recoverCommand(input: string, { encoding, salvage, password }: CommonFlags): string {
  const path = shellWord(input !== "-" && input.startsWith("-") ? `./${input}` : input);
  const reading = [
    encoding && `--encoding ${shellWord(encoding)}`,
    salvage && "--salvage",
    password && "--password PASSWORD",
  ];
  return ["zipfork recover", path, "-o recovered", ...reading].filter(Boolean).join(" ");
}

/** Names the files that would lose content and the ways on, and makes the exit code 3. */
export function refuse(
  terminal: Terminal,
  reporter: Reporter,
  error: ContentLossError,
  ways: readonly (readonly [command: string, effect: string])[],
): void {
  raiseExitCode(EXIT.refused);
  reporter.say("error", `${error.message}; nothing was written`);
  const losses = error.details.losses as readonly Loss[];
  for (const { path, reason } of losses) terminal.complain(`  ${printable(path)}: ${reason}`);
  if (losses.some(({ path }) => path.includes("!/")))
    terminal.complain("To recover from an inner archive, extract that first.");
  terminal.complain("Choose a way on:");
  for (const [command, effect] of ways)
    terminal.complain(`  ${terminal.errors.paint("bold", command)}\n      ${effect}`);
}
