import { filterInSteps } from "../../../base/context.js";
import { escapesFolder, ROOT } from "../../../base/paths.js";
import { isWithin } from "../../packages/contents.js";
import { MARK, type Mending } from "../mending.js";

/** The folders that enclose the package. With no package to go by, the folders that hold every entry. */
function wrapperOf({ kind, found, contents }: Mending): Promise<string> | string {
  if (kind?.wrapperIn) return kind.wrapperIn(found?.root ?? contents.wrapper, contents);
  if (found) return found.root;
  return kind?.markers.length ? "" : contents.wrapper;
}

/** Finder's Compress puts the folder itself in the ZIP, and not just what it holds. */
export async function liftWrapper(mending: Mending): Promise<void> {
  const { contents, headers, kind, found } = mending;
  const wrapper = await wrapperOf(mending);
  if (wrapper === "") return;
  const folders = await mending.own(
    (index) => contents.isFolder(index) && isWithin(wrapper, contents.folderName(index)),
  );
  const isWrapper = new Set(folders);
  const entries = await mending.own((index) => !isWrapper.has(index));
  const unusual = await filterInSteps(mending.context, entries, (index) => !headers.isPlainlyIn(index, wrapper));
  const depth = wrapper.split("/").length - 1;
  const lifted = (index: number): string => mending.name(index).split("/").slice(depth).join("/");
  const escaping = unusual.find((index) => escapesFolder(lifted(index)));
  if (escaping !== undefined) {
    const message = "without the folder around it this path would lead outside the archive, so the folder stays";
    mending.say("warning", "fix.layout", escaping, message);
    return;
  }
  for (const index of unusual) if (!mending.name(index).startsWith(wrapper)) mending.rename(index, lifted(index));
  mending.lifted = wrapper;
  mending.mark(folders, MARK.removed);
  mending.mark(entries, MARK.lifted);
  mending.mark(unusual, MARK.name);
  const who = kind?.needs.includes("wrapper-folder") ? `${kind.readers} look` : "many programs look only";
  const message = `everything is inside this folder, but ${who} for ${found?.marker ?? "files"} at the top`;
  mending.reportOne("wrapper-folder", wrapper, ROOT, message);
}
