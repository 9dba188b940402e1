import { isDotUnderscore } from "../../../archive/conventions.js";
import { holdsAny, sortedFoldersOf } from "../../../archive/path-index.js";
import { tidyPath } from "../../../base/paths.js";
import { MARK, type Mending } from "../mending.js";

/** Some tools make a folder of a folder's `._` header. */
export async function removeStrayFolders(mending: Mending): Promise<void> {
  const { contents } = mending;
  const pathOf = (index: number): string => tidyPath(mending.name(index));
  const named = new Set(await mending.own((index) => contents.isFolder(index) && isDotUnderscore(pathOf(index))));
  if (named.size === 0) return;
  const inUse = sortedFoldersOf((await mending.all((index) => !named.has(index))).map(pathOf));
  const empty = [...named].filter((index) => !holdsAny(inUse, pathOf(index)));
  mending.mark(empty, MARK.removed);
  mending.report("stray-folder", empty, "an empty ._ folder is left over from a Mac, and App Store Connect refuses it");
}
