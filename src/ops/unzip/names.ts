// How `unzip` spells paths, before the writer's namer makes them safe.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { type LoadedItem, loadedData } from "../../archive/item.js";
import type { PathIndex } from "../../archive/path-index.js";
import { decodePath, encodePath, joinAccents, linkEscapes, ROOT, toNfc } from "../../base/paths.js";
import { junkKindOf } from "../junk.js";
import { bestSpelling, Name } from "../name-tree.js";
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

/** The names in an input whose spelling matters: those that a seal covers, and files that differ in nothing else. */
function requiredSpellings(paths: PathIndex): Name {
  const top = new Name();
  for (const path of paths.all()) {
    const twins = toNfc(path) === path ? [] : paths.find(path);
    if (twins.length > 1 && !paths.isFolder(path)) for (const twin of twins) top.store(paths.at(twin));
  }
  for (const folder of signedFoldersIn(paths)) top.follow(folder, () => {}).isSigned = true;
  return top;
}

/** Spells the steps of a path or of a link's target, which may go up too. */
function spellSteps(steps: readonly string[], top: Name): string[] {
  const start = { name: top as Name | undefined, isSigned: top.isSigned };
  const trail: (typeof start)[] = [];
  return steps.map((step) => {
    if (step === "..") trail.pop();
    if (step === ".." || step === "." || step === "") return step;
    const folder = trail.at(-1) ?? start;
    const name = folder.name?.find(step);
    trail.push({ name, isSigned: folder.isSigned || !!name?.isSigned });
    return name?.stored === null ? step : bestSpelling(step, name, folder.isSigned);
  });
}

/** Joins accents to their letters, except where something depends on a name's spelling. */
export class Spelling {
  private readonly required = new WeakMap<PathIndex, Name>();
  private readonly droppedTop: string | null;

  constructor(droppedTop: string | null) {
    this.droppedTop = droppedTop && toNfc(droppedTop);
  }

  /** The output path for `path`, which is the item's own or another in the same input. */
  pathFor(item: LoadedItem, { paths, ownPath }: Whereabouts, path = ownPath): string {
    const own = this.spell(path, paths);
    if (!item.inner) return this.lifted(own);
    const rest = ownPath === ROOT ? "" : `/${ownPath.replace(/^\//, "")}`;
    const folder = joinAccents(item.storedPath.slice(0, item.storedPath.length - rest.length));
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
    const depth = top.split("/").length;
    const first = path.split("/", depth).join("/");
    return toNfc(first) === top ? path.slice(first.length + 1) || ROOT : path;
  }

  private requiredIn(paths: PathIndex): Name {
    const top = this.required.get(paths) ?? requiredSpellings(paths);
    this.required.set(paths, top);
    return top;
  }

  private spell(path: string, paths: PathIndex): string {
    if (toNfc(path) === path) return path;
    const top = this.requiredIn(paths);
    return top.isEmpty ? joinAccents(path) : spellSteps(path.split("/"), top).join("/");
  }

  private spellTarget(target: string, { paths, ownPath }: Whereabouts): string {
    if (toNfc(target) === target || linkEscapes(ownPath, target)) return target;
    const folders = ownPath.split("/").slice(0, -1);
    return spellSteps(folders.concat(target.split("/")), this.requiredIn(paths))
      .slice(folders.length)
      .join("/");
  }
}
