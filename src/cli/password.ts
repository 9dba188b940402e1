import { printable } from "../present/words.js";

export function canPrompt(): boolean {
  return process.stderr.isTTY === true && process.stdin.isTTY === true && !process.env.CI;
}

/** Asks on the terminal without echo. Undefined for an empty answer. */
export async function promptForPassword(input: string): Promise<string | undefined> {
  const { createInterface } = await import("node:readline");
  // With no output, readline edits the line and shows none of it.
  const lines = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(`Password for ${printable(input)} (Enter for none): `);
  const answer = await new Promise<string>((resolve) => {
    lines.once("line", resolve).once("close", () => resolve(""));
    lines.once("SIGINT", () => {
      process.stdin.setRawMode(false);
      process.emit("SIGINT", "SIGINT");
    });
  });
  lines.close();
  process.stderr.write("\n");
  return answer || undefined;
}
