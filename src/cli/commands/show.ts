import { checkUnchanged } from "../../node/for-command.js";
import { show } from "../../node/index.js";
import { wordShown } from "../../present/remedies.js";
import type { ExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { runOnInput } from "../run.js";
import { itemDetails } from "../views/item-details.js";

export function runShow(input: string, paths: readonly string[], flags: CommonFlags): Promise<ExitCode> {
  return runOnInput(input, {
    flags,
    async work(archive, { terminal, reporter }) {
      let count = 0;
      for await (const shown of show(archive, { paths, nested: flags.nested, onDiagnostic: reporter.report })) {
        const record = wordShown(shown);
        if (flags.json) terminal.printJson(record);
        else terminal.print((count++ > 0 ? "\n" : "") + itemDetails(record, terminal.output.paint, !!flags.verbose));
      }
      checkUnchanged(archive);
      if (!flags.json && count === 0 && paths.length === 0) reporter.say("note", "no item has Mac metadata");
    },
  });
}
