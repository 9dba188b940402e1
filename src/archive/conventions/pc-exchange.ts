// PC Exchange and File Exchange, with which Mac OS wrote to DOS disks: raw forks in `RESOURCE.FRK`, and one `FINDER.DAT`
// for each folder. Linux shows the names of such a disk in lower case.

import { folderOf } from "../../base/paths.js";
import { STORED_AS } from "../../formats/metadata-formats.js";
import { nameInRecord, parseFinderDat, readFinderRecord } from "../../formats/sidecars/finder-dat.js";
import { type Convention, type InputView, outsideOf, type Sidecar } from "./convention.js";
import { withRealForks } from "./older.js";

const FOLDER = /(?:^|\/)resource\.frk$/i;
const TABLE = /(?:^|\/)finder\.dat$/i;

const upperCase = (path: string): string => path.toUpperCase();

/** The stored spelling of `path`, which may differ in letter case. */
function spelling(path: string, view: InputView): string | undefined {
  const { paths } = view;
  // `NAME.rsrc` claims to be a fork by its name alone, and is also a usual name for a file that has one.
  const isOrdinary = (index: number): boolean =>
    !view.contentOf(index) || (view.contentOf(index) === "fork" && paths.at(index).endsWith(".rsrc"));
  const index = paths.find(path).find(isOrdinary) ?? paths.findBy(upperCase, upperCase(path)).find(isOrdinary);
  return index === undefined || FOLDER.test(path) ? undefined : paths.at(index);
}

/** Each record that describes a file or a fork, by its upper-case DOS path. Those of deleted files describe neither. */
async function recordsIn(
  table: Sidecar,
  forks: ReadonlyMap<string, Sidecar>,
  view: InputView,
): Promise<[string, Sidecar][]> {
  const folder = folderOf(view.paths.at(table.index));
  return parseFinderDat(await view.whole(table)).flatMap(({ dosName, bytes }): [string, Sidecar][] => {
    const key = upperCase(folder + dosName);
    // From Mac OS 8.1 the data file has its long name too, but the fork has only the short one.
    const longName = nameInRecord(bytes, view.context.decode).replace(/["*/:<>?\\|]/g, "_");
    const target = spelling(folder + dosName, view) ?? spelling(folder + longName, view) ?? forks.get(key)?.target;
    return target === undefined ? [] : [[key, { ...table, target, loaded: bytes, isRecord: true }]];
  });
}

export const pcExchange: Convention = {
  isUnasked: true,
  folder: FOLDER,
  claims(path) {
    const target = outsideOf(FOLDER, path);
    return target !== null ? [["fork", target]] : TABLE.test(path) ? [["table", folderOf(path)]] : [];
  },
  accepts: ({ content }, { loaded }) =>
    loaded instanceof Uint8Array && (content === "fork" || parseFinderDat(loaded).length > 0),
  async confirm(own, view) {
    const forks = own.filter(({ content }) => content === "fork");
    const forksByPath = new Map(forks.map((fork) => [upperCase(fork.target), fork]));
    const records = new Map<string, Sidecar>();
    for (const table of own.filter(({ content }) => content === "table"))
      for (const [key, record] of await recordsIn(table, forksByPath, view))
        if (!records.has(key)) records.set(key, record);
    const targetOf = ({ target }: Sidecar): string =>
      records.get(upperCase(target))?.target ?? spelling(target, view) ?? target;
    return withRealForks([...forks.map((fork) => ({ ...fork, target: targetOf(fork) })), ...records.values()], view);
  },
  decode: (_, bytes, __, { decode }) => ({ format: STORED_AS.finderDat, metadata: readFinderRecord(bytes, decode) }),
  beside: (name) => [`RESOURCE.FRK/${name}`],
  nearby(_, list) {
    const inside = (folder: string): string[] => list(folder).map((fork) => `${folder}/${fork}`);
    const own = list("").filter((other) => TABLE.test(other) || FOLDER.test(other));
    return own.flatMap((other) => (FOLDER.test(other) ? inside(other) : [other]));
  },
};
