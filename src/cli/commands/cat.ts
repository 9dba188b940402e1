import { checkUnchanged } from "../../node/for-command.js";
import { UsageError } from "../../node/index.js";
import { itemPart } from "../../present/records.js";
import { printable } from "../../present/words.js";
import type { ExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { forEachInput, runCommand } from "../run.js";
import type { Terminal } from "../terminal.js";

type CatFlags = CommonFlags & Parameters<typeof itemPart>[2];

/** A terminal would obey the control characters in a file, so they are spelled out for it. */
async function showAsText(terminal: Terminal, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const decoder = new TextDecoder();
  const show = (text: string): void => terminal.write(text.replace(/\r\n?/g, "\n").replace(/[^\n\t]+/g, printable));
  for await (const chunk of chunks) show(decoder.decode(chunk, { stream: true }));
  show(decoder.decode());
}

export function runCat(input: string, path: string | undefined, flags: CatFlags): Promise<ExitCode> {
  return runCommand(flags, (terminal) => {
    if (flags.json) throw new UsageError("usage.output", "cat writes bytes; show --json describes an item");
    return forEachInput(terminal, [{ input }], {
      flags,
      async work(archive, { reporter }) {
        const chunks = itemPart(archive, path, { ...flags, onDiagnostic: reporter.report });
        if (terminal.output.isTerminal) await showAsText(terminal, chunks);
        else for await (const chunk of chunks) terminal.write(chunk);
        checkUnchanged(archive);
      },
    });
  });
}
