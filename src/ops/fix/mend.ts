// Finds out what a ZIP is, and runs the repairs that it needs.
import { pause } from "../../base/pause.js";
import type { Contents } from "../packages/contents.js";
import { KINDS } from "../packages/kinds.js";
import type { KindName } from "../packages/names.js";
import { type Candidate, candidates, firstConfirmed, packageBesideFiles } from "../packages/recognise.js";
import { REPAIR_CODES, type RepairCode } from "./codes.js";
import { moveKeptHeaders } from "./kept-headers.js";
import { Mending } from "./mending.js";
import { orderEntries } from "./repairs/entry-order.js";
import { makeReadable } from "./repairs/modes.js";
import { markUtf8 } from "./repairs/name-encoding.js";
import { composeNames } from "./repairs/name-form.js";
import { useSlashes } from "./repairs/name-slashes.js";
import { updateIndexes } from "./repairs/package-index.js";
import { stateSizes } from "./repairs/stored-descriptor.js";
import { removeStrayFolders } from "./repairs/stray-folder.js";
import { renameForWindows, warnOfWindowsNames } from "./repairs/windows-name.js";
import { liftWrapper } from "./repairs/wrapper-folder.js";
import { widenNumbers } from "./repairs/zip64.js";

interface Repairer {
  make(mending: Mending): Promise<void> | void;
  /** Whether every ZIP gets it. The others are for the kinds that need them. */
  readonly isAlways?: boolean;
  /** Runs in place of `make` when the repair was neither asked for nor skipped. */
  otherwise?(mending: Mending): Promise<void>;
}

const REPAIRERS: Readonly<Record<RepairCode, Repairer>> = {
  "stray-folder": { make: removeStrayFolders, isAlways: true },
  "wrapper-folder": { make: liftWrapper },
  "package-index": { make: updateIndexes },
  "entry-order": { make: orderEntries },
  "name-slashes": { make: useSlashes, isAlways: true },
  "windows-name": { make: renameForWindows, otherwise: warnOfWindowsNames },
  "name-form": { make: composeNames, isAlways: true },
  "name-encoding": { make: markUtf8, isAlways: true },
  "stored-descriptor": { make: stateSizes, isAlways: true },
  modes: { make: makeReadable },
  zip64: { make: widenNumbers, isAlways: true },
};

/** The options of `fix` that `strip` does not have. */
export interface RepairOptions {
  /** What the ZIP is meant for. By default its kind is recognised by its content. */
  readonly for?: KindName;
  /** Make these repairs too, where there is something to repair. */
  readonly repair?: readonly RepairCode[];
  /** Leave these repairs out. */
  readonly skip?: readonly RepairCode[];
}

/** The kind of package that a ZIP was named or recognised as. */
export interface Survey {
  readonly contents: Contents;
  readonly name: KindName | null;
  /** The package in it. For a destination such as `windows`, it is of another kind than `name`. */
  readonly held: Candidate | null;
  /** A possible package inside a wrapper folder, whose kind could not be confirmed. */
  readonly doubtful: Candidate | null;
}

export async function survey(contents: Contents, named?: KindName): Promise<Survey> {
  const isPackage = named !== undefined && KINDS[named].confirm !== undefined;
  const all = candidates(contents, isPackage ? [named] : undefined);
  const held = (await firstConfirmed(all)) ?? (isPackage ? (all[0] ?? null) : null);
  const name = named ?? held?.name ?? null;
  return { contents, name, held, doubtful: name === null && all[0]?.found.root ? all[0] : null };
}

async function explainLayout(mending: Mending, { contents, name, held, doubtful }: Survey): Promise<void> {
  const besideFiles = name === null && !doubtful ? await packageBesideFiles(contents) : null;
  if (besideFiles) {
    const { root, kind } = besideFiles.found;
    const message = `the folder ${root} seems to be ${kind.title}, but stays, since other files lie beside it; zip that folder alone, and try again`;
    mending.say("note", "fix.unsure", null, message);
  }
  if (name !== null && KINDS[name].confirm && !held) {
    const { markers, title } = KINDS[name];
    const where = "neither at the top nor in a folder that holds everything";
    mending.say(
      "warning",
      "fix.layout",
      null,
      `${title} has ${markers.join(" or ")}, which is ${where}; the layout stays`,
    );
  }
  if (!doubtful || mending.lifted !== "") return;
  const { root, kind } = doubtful.found;
  const message = `the folder ${root} stays, though this may be ${kind.title}`;
  mending.say("note", "fix.unsure", null, message, { remedy: "package-kind", details: { kind: doubtful.name } });
}

export async function mend(surveyed: Survey, { repair = [], skip = [] }: RepairOptions): Promise<Mending> {
  const { contents, name, held } = surveyed;
  const kind = name && KINDS[name];
  const mending = new Mending(contents, kind, held?.found ?? null);
  const wanted: readonly RepairCode[] = [...repair, ...(kind?.needs ?? [])];
  for (const code of REPAIR_CODES.filter((one) => !skip.includes(one))) {
    const { make, isAlways, otherwise } = REPAIRERS[code];
    await pause();
    await (isAlways || wanted.includes(code) ? make : otherwise)?.(mending);
  }
  await moveKeptHeaders(mending);
  if (!skip.includes("wrapper-folder")) await explainLayout(mending, surveyed);
  return mending;
}
