import { optionsFor } from "../../api/options.js";
import { checkUnchanged, LineStore } from "../../node/for-command.js";
import { type ListOptions, list } from "../../node/index.js";
import { csvFile } from "../../present/reports/csv.js";
import { INVENTORY_COLUMNS, inventoryRow } from "../../present/reports/inventory.js";
import type { ExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { checkReportPaths, writeReport } from "../reports/report-files.js";
import { forEachInput, runCommand } from "../run.js";
import { ListTable } from "../views/list-table.js";

interface ListFlags extends CommonFlags, ListOptions {
  readonly csv?: string;
  readonly overwrite?: boolean;
}

export function runList(inputs: readonly string[], flags: ListFlags): Promise<ExitCode> {
  return runCommand(flags, async (terminal) => {
    const { csv, hash, all, json, quiet } = flags;
    checkReportPaths({ csv }, inputs, flags);
    terminal.outlivesReader = csv !== undefined;
    const rows = new LineStore();
    const printsTable = !json && csv !== "-" && !(quiet && csv !== undefined);
    const isPartialInventory = !all && (csv !== undefined || hash !== undefined);
    const tasks = inputs.map((input) => ({ input }));
    await forEachInput(terminal, tasks, {
      flags,
      async work(archive, { reporter }) {
        const table = printsTable ? new ListTable(terminal, archive.name, inputs.length > 1, hash !== undefined) : null;
        for await (const record of list(archive, { ...optionsFor("list", flags), onDiagnostic: reporter.report })) {
          table?.add(record);
          if (json) terminal.printJson(record);
          if (csv !== undefined) rows.add(inventoryRow(record));
        }
        checkUnchanged(archive);
        table?.finish(!quiet, isPartialInventory ? "; --all adds the plain files" : "");
      },
    });
    if (csv !== undefined) await writeReport(terminal, csv, csvFile(INVENTORY_COLUMNS, rows.take()), inputs, flags);
  });
}
