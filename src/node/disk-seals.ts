// The seals that lie around a file on disk. They are the signed kinds of the table of seals, and its lists.
import { readFile } from "node:fs/promises";
import { basename, dirname, extname, join, relative, sep } from "node:path";
import type { Context } from "../base/context.js";
import type { Objection } from "../containers/rewriter.js";
import { patternFor, SignedPackage } from "../ops/seals/signatures.js";
import { detachedSignaturesOf, SIGNED_KINDS, type SignedKind } from "../ops/seals/signed-kinds.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { absolutePath, exists, namesIn, realPath, statOf, systemPath } from "./disk.js";
import { digestObjection } from "./disk-digests.js";
import { DiskLists } from "./disk-lists.js";
import { folderPathOf, partsOf } from "./open.js";

function namesMatching(folder: string, part: string): string[] {
  if (!part.includes("*")) return [part];
  try {
    const pattern = patternFor([part]);
    return namesIn(folder).filter((name) => pattern.test(name) && !name.startsWith("._"));
  } catch {
    return [];
  }
}

/** The files that a kind's `patterns` name, as paths from `folder`. */
function filesIn(folder: string, patterns: readonly string[]): string[] {
  const expand = (above: string, [part = "", ...rest]: string[]): string[] =>
    namesMatching(join(folder, above), part).flatMap((name) => {
      const stats = statOf(join(folder, above, name));
      if (rest.length === 0) return stats?.isFile() ? [above + name] : [];
      return stats?.isDirectory() ? expand(`${above}${name}/`, rest) : [];
    });
  return patterns.flatMap((pattern) => expand("", pattern.split("/")));
}

/** The folders that really hold `path`, nearest first. A link leads into a bundle as well as a name does. */
function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let below = whereIs(path); dirname(below) !== below; below = dirname(below)) folders.push(dirname(below));
  return folders;
}

function whereIs(path: string): string {
  return exists(path) ? realPath(path) : absolutePath(path);
}

/** A bundle's name has an extension. A stray signature in a folder such as Downloads seals nothing. */
function isSignedBundle(folder: string): boolean {
  const isMarked = ({ isBundle, markers, lists = markers }: SignedKind): boolean =>
    !!isBundle && filesIn(folder, markers).length > 0 && filesIn(folder, lists).length > 0;
  return extname(folder) !== "" && SIGNED_KINDS.some(isMarked);
}

/** Where a command writes its result: over the input, or as a new file beside it. */
export type Touch = "in-place" | "beside";

/** A folder that a command must not write in. */
export interface SealedFolder {
  readonly path: string;
  readonly seal: "signed-bundle" | "bag";
}

/** Any added file makes a bag invalid. A change in place is left to its manifests, which can be renewed. */
export function sealedFolderAt(path: string, touch: Touch): SealedFolder | undefined {
  if (isSignedBundle(path)) return { path, seal: "signed-bundle" };
  const isBag = touch === "beside" && exists(join(path, "bagit.txt")) && exists(join(path, "data"));
  return isBag ? { path, seal: "bag" } : undefined;
}

/** The outermost such folder that `folder` is, or lies in. */
export function sealedFolderAround(folder: string, touch: Touch): SealedFolder | undefined {
  return [whereIs(folder), ...foldersAbove(folder)].flatMap((path) => sealedFolderAt(path, touch) ?? []).at(-1);
}

async function packagesIn(folder: string, context: Context): Promise<SignedPackage[]> {
  const packages: SignedPackage[] = [];
  const load = async (path: string): Promise<Uint8Array | null> =>
    (statOf(path)?.size ?? 0) > context.limits.headerSize ? null : readFile(systemPath(path)).catch(() => null);
  for (const kind of SIGNED_KINDS) {
    const markers = kind.coversArchive || kind.isBundle ? [] : filesIn(folder, kind.markers);
    if (markers.length === 0) continue;
    const found = new SignedPackage(kind, markers);
    for (const list of kind.lists ? filesIn(folder, kind.lists) : markers)
      await found.addList(list, () => load(join(folder, list)), context);
    if (found.isSealed) packages.push(found);
  }
  return packages;
}

/** For the inputs of one run, which share most of their folders. */
export class DiskSeals {
  private readonly packages = new Map<string, SignedPackage[]>();
  private readonly lists = new DiskLists();

  /** Why `plan` must not be carried out in place, if that would break a seal outside its input. */
  async objectionsTo(plan: StripPlan): Promise<Objection[]> {
    const { archive } = plan.draft;
    const path = partsOf(archive)[0] ?? folderPathOf(archive);
    if (!plan.changed || path === undefined) return [];
    const real = whereIs(path);
    const sealed = await this.objection(real, archive.context);
    if (sealed) return [{ kind: "signature", reason: sealed }];
    const listed = await this.lists.objection(plan, real, foldersAbove(real));
    return listed ? [{ kind: "signature", reason: listed, remedy: "whole-folder" }] : [];
  }

  private async objection(path: string, context: Context): Promise<string | undefined> {
    const signature = statOf(path)?.isFile() && detachedSignaturesOf(path).find(exists);
    if (signature) return `it is signed in ${basename(signature)}, and changing it would break that`;
    const known = statOf(path)?.isFile() && (await digestObjection(path, context.options.signal));
    if (known) return known;
    const bundle = sealedFolderAround(dirname(path), "in-place")?.path;
    if (bundle) return `it lies in the signed bundle ${bundle}, and changing it could break the signature`;
    for (const folder of foldersAbove(path)) {
      const packages = this.packages.get(folder) ?? (await packagesIn(folder, context));
      this.packages.set(folder, packages);
      const inside = relative(folder, path).replaceAll(sep, "/");
      // Only what is listed counts, since a package may have been unpacked among other files.
      const found = packages.find((one) => one.covers(inside, "remove"));
      if (found) return found.objection(folder, { path: inside, action: "rewrite" });
    }
    return undefined;
  }
}
