// Gives each entry of an HFS catalog its path. An entry names only its parent, and damage can make that anything.
import { warning } from "../../base/diagnostics.js";
import { type StatedFile, segmentFor, type Volume } from "./volume.js";

export interface CatalogEntry extends StatedFile {
  readonly id: number;
  readonly parent: number;
}

const ROOT_ID = 2;
const LOST_AND_FOUND = "lost+found";
/** Far more than a Mac could use. It keeps the paths of a chain of folders from taking quadratic space. */
const LONGEST_FOLDER = 2048;

export function placeInFolders(entries: readonly CatalogEntry[], volume: Volume): void {
  const unplaced = new Map<number, CatalogEntry[]>();
  for (const entry of entries) {
    const siblings = unplaced.get(entry.parent);
    // The top folder is the volume itself.
    if (!entry.forks && entry.id === ROOT_ID) continue;
    if (siblings) siblings.push(entry);
    else unplaced.set(entry.parent, [entry]);
  }
  const placeContents = (id: number, folder: string): void => {
    const contents = unplaced.get(id) ?? [];
    unplaced.delete(id);
    for (const entry of contents) {
      const path = folder + segmentFor(entry.name);
      volume.add(path, entry);
      if (!entry.forks && path.length < LONGEST_FOLDER) placeContents(entry.id, `${path}/`);
    }
  };
  placeContents(ROOT_ID, "");

  // A folder is older than those made in it, so going by id mostly finds the top of a lost branch first.
  for (const id of [...unplaced.keys()].sort((a, b) => a - b)) {
    if (!unplaced.has(id)) continue;
    const folder = `${LOST_AND_FOUND}/${id}`;
    const message = "these files are in a folder that cannot be reached from the top of the disk";
    volume.diagnostics.push(warning("disk.lost-folder", folder, message));
    placeContents(id, `${folder}/`);
  }
}
