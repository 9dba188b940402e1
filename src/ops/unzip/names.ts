// How `unzip` spells paths, before the writer's namer makes them safe.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { type LoadedItem, loadedData } from "../../archive/item.js";
import type { PathIndex } from "../../archive/path-index.js";
import { decodePath, encodePath, linkEscapes, ROOT, toNfc } from "../../base/paths.js";
import { junkKindOf } from "../junk.js";
import type { Whereabouts } from "../real-files.js";
import { signedFoldersIn } from "../signed-folders.js";

/** Whether `name` is a folder that holds everything but junk. */
export async function isLoneTopFolder(name: string, paths: PathIndex): Promise<boolean> {
  const top = toNfc(name);
  const isInside = (path: string): boolean => toNfc(path).startsWith(`${top}/`);
  const isJunk = (path: string): boolean =>
    path === ROOT || inMacosxFolder(path) || isDotUnderscore(path) || junkKindOf(path, () => true) !== null;
  const isOutside = (path: string): boolean => !isInside(path) && !isJunk(path) && toNfc(path) !== top;
  return !(await paths.some(isOutside)) && paths.some(isInside);
}

/** Names are NFC, except inside a signed bundle, whose signature lists them byte for byte. */
export class Spelling {
  private readonly droppedTop: string | null;

  constructor(droppedTop: string | null) {
    this.droppedTop = droppedTop && toNfc(droppedTop);
  }

  /** The output path for `path`, which is the item's own or another in the same input. */
  pathFor(item: LoadedItem, { paths, ownPath }: Whereabouts, path = ownPath): string {
    const own = this.spell(path, paths);
    if (!item.inner) return this.lifted(own);
    const rest = ownPath === ROOT ? "" : `/${ownPath.replace(/^\//, "")}`;
    const folder = toNfc(item.storedPath.slice(0, item.storedPath.length - rest.length));
    return this.lifted(own === ROOT ? folder : `${folder}/${own}`);
  }

  /** The item under its output path. A link's target is spelt as the file that it leads to will be. */
  respell(item: LoadedItem, where: Whereabouts): LoadedItem {
    const storedPath = this.pathFor(item, where);
    const target = item.kind === "symlink" && loadedData(item);
    if (!target) return storedPath === item.storedPath ? item : { ...item, storedPath };
    const start = encodePath(this.spellTarget(decodePath(target), where));
    return { ...item, storedPath, start, size: start.length };
  }

  private lifted(path: string): string {
    const top = this.droppedTop;
    if (top === null) return path;
    if (path === top) return ROOT;
    return path.startsWith(`${top}/`) ? path.slice(top.length + 1) : path;
  }

  private spell(path: string, paths: PathIndex): string {
    const composed = toNfc(path);
    if (composed === path) return path;
    const signed = signedFoldersIn(paths);
    if (signed.size === 0) return composed;
    const [stored, names] = [path.split("/"), composed.split("/")];
    const depth = names.findIndex((_, at) => signed.has(names.slice(0, at).join("/")));
    return depth < 0 ? composed : [...names.slice(0, depth), ...stored.slice(depth)].join("/");
  }

  private spellTarget(target: string, { paths, ownPath }: Whereabouts): string {
    if (toNfc(target) === target || linkEscapes(ownPath, target)) return target;
    const trail = ownPath.split("/").slice(0, -1);
    const spellStep = (step: string): string => {
      if (step === "..") trail.pop();
      if (step === ".." || step === "." || step === "") return step;
      trail.push(step);
      return this.spell(trail.join("/"), paths).split("/").at(-1) as string;
    };
    return target.split("/").map(spellStep).join("/");
  }
}
