// A sidecar that an earlier output left behind would give a new file the old file's fork and attributes.
import { basename, dirname, join } from "node:path";
import { mayBeSidecar, sidecarNames } from "../archive/conventions.js";
import { pair } from "../archive/pairing.js";
import { Context } from "../base/context.js";
import { splitExtension } from "../base/paths.js";
import { FileList } from "../containers/files/file-list.js";
import { exists, linkStatOf, namesIn } from "./disk.js";
import { type DiskFile, diskFile } from "./disk-file.js";
import { nodeEngine } from "./engine.js";

/** A file that is about to move from `temporary` to `name` in the output folder. `name` has slashes. */
export interface Arrival {
  readonly name: string;
  readonly temporary: string;
}

function fileAt(name: string, path: string): DiskFile[] {
  const stats = linkStatOf(path);
  return stats?.isFile() ? [diskFile(name, path, stats, null)] : [];
}

/** Nothing is removed through a link. */
function liesInRealFolders(folder: string, name: string): boolean {
  const parent = dirname(name);
  return parent === "." || (!!linkStatOf(join(folder, parent))?.isDirectory() && liesInRealFolders(folder, parent));
}

/** `A.ADF` may be the header of any `A.*`, so it is not the new file's while another of those is there. */
function isSharedByStem(sidecar: string, arrival: string): boolean {
  const stemOf = (name: string): string => splitExtension(basename(name))[0].toUpperCase();
  const isRival = (name: string): boolean =>
    stemOf(name) === stemOf(sidecar) && name !== basename(sidecar) && name !== basename(arrival);
  return /\.adf$/i.test(sidecar) && namesIn(dirname(sidecar)).some(isRival);
}

/** A quick test for a whole folder, which spares a look at each name that a sidecar could have. */
export function mayHoldSidecars(folder: string, replaced: ReadonlySet<string>): boolean {
  const isSuspect = (name: string): boolean =>
    (mayBeSidecar(name) || mayBeSidecar(`${name}/`)) && !replaced.has(join(folder, name));
  try {
    return namesIn(folder).some(isSuspect);
  } catch {
    // A drop box can be written to, but not listed.
    return exists(folder);
  }
}

/**
 * The paths of the files in `folder` that would be read as the metadata of the arrival, by their names and content.
 * Those in `replaced` are left out, since the new output has its own.
 */
export async function sidecarsAwaiting(
  folder: string,
  { name, temporary }: Arrival,
  replaced: ReadonlySet<string> = new Set(),
): Promise<string[]> {
  const parent = name.slice(0, name.lastIndexOf("/") + 1);
  const own = name.slice(parent.length);
  const candidates = [...sidecarNames(own).map((sidecar) => parent + sidecar), `__MACOSX/${parent}._${own}`]
    .filter((sidecar) => !replaced.has(join(folder, sidecar)))
    .flatMap((sidecar) => fileAt(sidecar, join(folder, sidecar)))
    .filter((file) => liesInRealFolders(folder, file.name) && !isSharedByStem(file.path, name));
  const data = candidates.length > 0 ? fileAt(name, temporary) : [];
  if (data.length === 0) return [];
  const files = [...data, ...candidates];
  const { sidecarsAt } = await pair(new FileList("file", files), new Context(nodeEngine, {}));
  return sidecarsAt(0).map(({ index }) => (files[index] as DiskFile).path);
}
