// The lists of checksums that lie around an input on disk. They are no part of it, so its plan cannot renew them.
import { createReadStream } from "node:fs";
import { join, relative, sep } from "node:path";
import { placesOf } from "../base/bytes.js";
import { splitExtension, toNfc } from "../base/paths.js";
import { SealedInput } from "../ops/seals/input.js";
import { type ListedPath, ListSeal } from "../ops/seals/list.js";
import { mayBeList, sealsOf } from "../ops/seals/table.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { namesIn, realPath, statOf, systemPath } from "./disk.js";
import type { FolderPart } from "./folder-input.js";
import { diskFilesOf, openFolderPart } from "./open.js";

/** By the NFC path from the folder that holds the list. */
type Listed = ReadonlyMap<string, readonly { readonly list: ListSeal; readonly listing: ListedPath }[]>;

function listsAndSubjects(folder: string): FolderPart {
  try {
    const lists = namesIn(folder).filter(mayBeList);
    const names = lists.flatMap((name) => [name, splitExtension(name)[0]]);
    return new Map(names.filter((name) => statOf(join(folder, name))?.isFile()).map((name) => [name, "listed"]));
  } catch {
    // A folder far above the input need not be open to us.
    return new Map();
  }
}

async function listedIn(folder: string): Promise<Listed> {
  const listed = new Map<string, { list: ListSeal; listing: ListedPath }[]>();
  const part = listsAndSubjects(folder);
  if (part.size === 0) return listed;
  const archive = await openFolderPart(folder, part, {});
  for (const list of await sealsOf(new SealedInput(archive)).finally(() => archive.close())) {
    if (!(list instanceof ListSeal)) continue;
    for (const listing of list.file.listings) {
      const path = toNfc(listing.path);
      listed.set(path, [...(listed.get(path)?.slice(-7) ?? []), { list, listing }]);
    }
  }
  return listed;
}

/** The files that carrying out `plan` in place removes or rewrites. Its input is at `path`. */
function changedFiles({ draft }: StripPlan, path: string): string[] {
  const files = diskFilesOf(draft.archive);
  if (!files) return [path];
  const changed = [...placesOf(1, draft.removed), ...draft.replaced.keys()].flatMap((entry) => files.at(entry) ?? []);
  return changed.filter(({ kind }) => kind === "file").map((file) => realPath(file.path));
}

/** For the inputs of one run, which share most of their folders. */
export class DiskLists {
  private readonly byFolder = new Map<string, Listed>();

  /** Says which list in `folders` the plan would make untrue. One that is untrue already, from an earlier build, is none. */
  async objection(plan: StripPlan, path: string, folders: readonly string[]): Promise<string | undefined> {
    let changed: string[] | undefined;
    for (const folder of folders) {
      const listed = this.byFolder.get(folder) ?? (await listedIn(folder));
      this.byFolder.set(folder, listed);
      if (listed.size === 0) continue;
      changed ??= changedFiles(plan, path);
      for (const file of changed) {
        const inside = relative(folder, file).replaceAll(sep, "/");
        for (const { list, listing } of listed.get(toNfc(inside)) ?? []) {
          if (!(await list.isTrue(listing, () => createReadStream(systemPath(file)), plan.draft.archive.context)))
            continue;
          const where = join(folder, list.file.marker.path);
          return `${inside} is listed in ${where}, which would no longer match`;
        }
      }
    }
    return undefined;
  }
}
