import { escapesFolder, ROOT } from "../../../base/paths.js";
import { MARK, type Mending } from "../mending.js";

/** The folders that enclose the package. Where no kind says where that starts, all that hold everything. */
function wrapperOf({ kind, found, contents }: Mending): string {
  if (found) return found.root;
  if (kind?.wrapperIn) return kind.wrapperIn(contents.wrapper);
  return kind?.markers.length ? "" : contents.wrapper;
}

/** Finder's Compress puts the folder itself in the ZIP, and not just what it holds. */
export function liftWrapper(mending: Mending): void {
  const { contents, kind, found } = mending;
  const wrapper = wrapperOf(mending);
  if (wrapper === "") return;
  const folders = mending.own((index) => contents.isFolder(index) && wrapper.startsWith(contents.folderName(index)));
  const isWrapper = new Set(folders);
  const inside: number[] = [];
  for (const index of mending.own((one) => !isWrapper.has(one))) {
    const name = mending.name(index);
    if (!name.startsWith(wrapper)) continue;
    if (escapesFolder(name.slice(wrapper.length))) {
      const message = "without the folder around it this path would lead outside the archive, so the folder stays";
      mending.say("warning", "fix.layout", index, message);
      return;
    }
    inside.push(index);
  }
  mending.lifted = wrapper;
  mending.mark(folders, MARK.removed);
  mending.mark(inside, MARK.name);
  const who = kind?.needs.includes("wrapper-folder") ? `${kind.readers} look` : "many programs look only";
  const message = `everything is inside this folder, but ${who} for ${found?.marker ?? "files"} at the top`;
  mending.reportOne("wrapper-folder", wrapper, ROOT, message);
}
