import { inMacosxFolder, macosTarget } from "../../archive/conventions.js";
import { baseName, folderOf, ROOT, tidyPath } from "../../base/paths.js";
import { MARK, type Mending } from "./mending.js";

const parentOf = (path: string): string => folderOf(path).slice(0, -1);

/** The new path of each renamed entry, and of the folders that it lies in. */
async function newPaths(mending: Mending): Promise<Map<string, string>> {
  const paths = new Map<string, string>();
  for (const index of await mending.own((one) => mending.has(one, MARK.name | MARK.lifted))) {
    let [from, to] = [tidyPath(mending.headers.name(index)), tidyPath(mending.name(index))];
    for (; from !== "" && !paths.has(from); [from, to] = [parentOf(from), parentOf(to)]) paths.set(from, to);
  }
  return paths;
}

/** A header is tied to its file by name alone, so one that is kept moves with its file. */
export async function moveKeptHeaders(mending: Mending): Promise<void> {
  const { contents, headers } = mending;
  if (contents.metadata.length === 0) return;
  const paths = await newPaths(mending);
  const moved = (path: string): string => {
    const folder = paths.get(parentOf(path));
    return paths.get(path) ?? (folder === undefined ? path : tidyPath(`./${folder}/${baseName(path)}`));
  };
  let taken: Set<string> | undefined;
  const isTaken = (path: string): boolean => {
    taken ??= new Set(paths.values());
    return taken.has(path);
  };
  for (const index of contents.metadata) {
    const stored = headers.name(index);
    const isFolder = contents.isFolder(index);
    const from = macosTarget(isFolder ? `${contents.folderName(index)}._` : tidyPath(stored));
    const to = from === ROOT ? from : moved(from);
    const top = inMacosxFolder(stored) ? "__MACOSX/" : "";
    // A wrapper folder has no new path. Its header stays where it was, and its folder in __MACOSX is removed.
    if (to === "" && isFolder) mending.mark([index], MARK.removed);
    else if (to === "" && isTaken(from)) {
      mending.mark([index], MARK.removed);
      mending.say("warning", "fix.layout", index, `it goes with its folder, since another ${from} takes that place`);
    } else if (to !== "" && to !== from)
      mending.rename(index, isFolder ? `${top}${to}/` : `${top}${folderOf(to)}._${baseName(to)}`);
  }
}
