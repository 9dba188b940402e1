import { checkUnchanged } from "../../node/for-command.js";
import { list } from "../../node/index.js";
import type { CommonFlags } from "../flags.js";
import { forEachInput, withTerminal } from "../inputs.js";
import { ListTable } from "../views/list-table.js";

export function runList(inputs: readonly string[], flags: CommonFlags & { readonly all?: boolean }): Promise<void> {
  return withTerminal(flags, (terminal) =>
    forEachInput(terminal, inputs, flags, {}, async (archive, reporter) => {
      const table = flags.json ? null : new ListTable(terminal, archive.name, inputs.length > 1);
      for await (const record of list(archive, {
        all: flags.all,
        nested: flags.nested,
        onDiagnostic: reporter.report,
      })) {
        if (table) table.add(record);
        else terminal.printJson(record);
      }
      checkUnchanged(archive);
      table?.finish(!flags.quiet);
    }),
  );
}
