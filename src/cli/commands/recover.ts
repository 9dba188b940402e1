import { basename, dirname } from "node:path";
import { openFolderPart, PICT_EXTENSION } from "../../node/for-command.js";
import { type Archive, type NodeOpenOptions, recover } from "../../node/index.js";
import { describeRecovery, mostWantedFirst } from "../../present/recovery.js";
import { printable } from "../../present/words.js";
import type { OutputFlags } from "../flags.js";
import { forEachInput, withTerminal } from "../inputs.js";
import { printSummary, toFolderOrZip } from "../outputs.js";

interface RecoverFlags extends OutputFlags {
  readonly type?: readonly string[];
  readonly raw?: boolean;
}

const MOST_NAMED = 20;

/** A PICT file is whole without any Mac metadata, and has often lost it. */
function openPicture(path: string, options: NodeOpenOptions): Promise<Archive> | null {
  return PICT_EXTENSION.test(path)
    ? openFolderPart(dirname(path), new Map([[basename(path), "listed"]]), options)
    : null;
}

export function runRecover(input: string, paths: readonly string[], flags: RecoverFlags): Promise<void> {
  return withTerminal(flags, (terminal) =>
    forEachInput(terminal, [input], flags, { openPlain: openPicture }, async (archive, reporter) => {
      const summary = await toFolderOrZip(terminal, archive, flags, (target) =>
        recover(archive, target, {
          paths,
          raw: flags.raw,
          nested: flags.nested,
          types: flags.type,
          onDiagnostic: reporter.report,
        }),
      );
      reporter.finish();
      const finished = mostWantedFirst(summary.finished ?? []);
      const named = flags.verbose ? finished : finished.slice(0, MOST_NAMED);
      const lines = named.map(({ kind, path }) => `${kind.padEnd(8)} ${path}`);
      if (named.length < finished.length)
        lines.push(`and ${finished.length - named.length} more (--verbose names them)`);
      lines.push(
        `${input}: ${describeRecovery(summary, "use merge")}${summary.files > 0 ? `; see ${flags.output}` : ""}`,
      );
      const record = { input, output: flags.output, ...summary, raw: Object.fromEntries(summary.raw) };
      printSummary(terminal, flags, lines.map(printable).join("\n"), record);
    }),
  );
}
