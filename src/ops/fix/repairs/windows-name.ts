import { eachInSteps, filterInSteps } from "../../../base/context.js";
import { hasRawBytes, ROOT, tidyPath } from "../../../base/paths.js";
import type { NameRules } from "../../write/destination.js";
import { fitName, NAMES_AS_THEY_ARE } from "../../write/name-styles.js";
import { Namer } from "../../write/namer.js";
import { MARK, type Mending } from "../mending.js";

/**
 * Windows allows 255 characters, of up to three bytes each. Two Unicode forms of one name look the same there, and
 * telling them apart here lets `name-form` compose both.
 */
const WINDOWS: NameRules = { characters: "windows", ignoresCase: true, ignoresUnicodeForm: true, longestName: 3 * 255 };
const REFUSED = "Windows refuses the name";
const TAKEN = "Windows takes the name for that of another entry";

/** Most paths are plainly legal, and this says so in one test. */
const MAY_BE_REFUSED = /[^\w/. \u00a0-\u2029\u2070-\uffff-]|[. ](?:\/|$)|(?:^|\/)(?:con|prn|aux|nul|com|lpt)/i;

function isRefused(path: string): boolean {
  // In an unknown encoding, a byte such as that of "|" may be half of a character.
  if (!MAY_BE_REFUSED.test(path) || hasRawBytes(path)) return false;
  const tidy = tidyPath(path);
  return tidy !== ROOT && tidy.split("/").some((name) => fitName(name, WINDOWS, 0) !== name);
}

export async function renameForWindows(mending: Mending): Promise<void> {
  const { contents } = mending;
  const namer = new Namer(WINDOWS, NAMES_AS_THEY_ARE);
  const entries = await mending.own((index) => !hasRawBytes(mending.name(index)));
  const refused = new Set(await filterInSteps(mending.context, entries, (index) => isRefused(mending.name(index))));
  const [renamed, taken, folders]: [number[], number[], Set<string>] = [[], [], new Set()];
  // The legal names are placed first, so that none of them has to make way for a new one.
  await eachInSteps(mending.context, entries.filter((one) => !refused.has(one)).concat([...refused]), (index) => {
    const path = tidyPath(mending.name(index));
    const isFolder = contents.isFolder(index);
    const [placed = path] = (isFolder ? namer.placeFolder(path, () => []) : namer.placeFile(path, (name) => [name]))
      .paths;
    if (isFolder && folders.has(placed)) mending.mark([index], MARK.removed);
    else if (isFolder) folders.add(placed);
    if (placed === path) return;
    mending.rename(index, isFolder ? `${placed}/` : placed);
    (refused.has(index) ? renamed : taken).push(index);
  });
  mending.report("windows-name", renamed, REFUSED, true);
  mending.report("windows-name", taken, TAKEN, true);
  const kind = mending.found?.kind;
  if (!kind?.goesByNames) return;
  const message = `${kind.title} finds its files by name, so ${kind.readers} may miss this one once it is renamed`;
  for (const index of renamed.concat(taken)) mending.say("warning", "fix.renamed-in-package", index, message);
}

export async function warnOfWindowsNames(mending: Mending): Promise<void> {
  if (mending.kind?.isLinuxOnly) return;
  const warn = (index: number, fault: string): void =>
    mending.say("warning", "fix.windows-name", index, fault, { remedy: "package-kind", details: { kind: "windows" } });
  // Of two names that differ only in case, one has a capital, so only those are remembered.
  const withCapitals = new Set<string>();
  const others = await mending.own((index) => {
    const name = mending.name(index);
    const lower = name.toLowerCase();
    if (isRefused(name)) warn(index, REFUSED);
    else if (lower === name) return true;
    else if (withCapitals.has(lower) && !mending.contents.isFolder(index)) warn(index, TAKEN);
    else withCapitals.add(lower);
    return false;
  });
  await eachInSteps(mending.context, withCapitals.size > 0 ? others : [], (index) => {
    if (withCapitals.has(mending.name(index)) && !mending.contents.isFolder(index)) warn(index, TAKEN);
  });
}
