import { mkdirSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import { IoError } from "../base/errors.js";
import { runsOf, sparseOf } from "../base/holes.js";
import type { Destination, Disk } from "../ops/output/destination.js";
import { absolutePath, exists, statOf, systemPath } from "./disk.js";
import { checkFreeSpace } from "./free-space.js";
import { writeError, writing } from "./io-errors.js";
import { FolderJoin } from "./join-folder.js";
import { checkNoDerivedLink } from "./links.js";
import { checkUnchanged } from "./open.js";
import { checkWritable, nearestExisting } from "./publish.js";
import { allowedBits, readersOf, restrict, restrictContents } from "./readers.js";
import { StagedFolder } from "./staged-folder.js";
import { discard, temporaryPath } from "./temporary.js";
import { NOWHERE, type Placement, permissionFor, type WriteOptions } from "./write-file.js";

/** Reads each file to its end, and gives `folder` only its name. */
function namesOnly(folder: StagedFolder, checkRoom: Disk["checkRoom"]): Destination {
  const add: Destination["add"] = async (file) => {
    if (file.kind !== "file") return folder.add(file);
    const sparse = sparseOf(file.chunks);
    for await (const run of sparse ? runsOf(sparse) : file.chunks) if (typeof run !== "number") await NOWHERE(run);
    await folder.add({ path: file.path, kind: "file", mode: null, modified: null, size: 0, chunks: [] });
  };
  return { rules: folder.rules, borrows: true, disk: { ...folder.disk, checkRoom }, add, setXattrs: async () => [] };
}

async function fillFolder<T>(folder: StagedFolder, produce: (folder: Destination) => Promise<T>): Promise<T> {
  try {
    const result = await produce(folder);
    await folder.settle();
    return result;
  } finally {
    await folder.close();
  }
}

/**
 * Fills a folder, which need not exist or be empty. The files are written aside and moved in only once `produce` has
 * succeeded and nothing is in their way. If there are no files, the folder is not made.
 */
export function writeFolder<T>(
  path: string,
  produce: (folder: Destination) => Promise<T>,
  options: WriteOptions = {},
): Promise<T> {
  return placeFolder(path, produce, options);
}

export async function placeFolder<T>(
  path: string,
  produce: (folder: Destination) => Promise<T>,
  placement: Placement,
): Promise<T> {
  const { input, dryRun } = placement;
  checkNoDerivedLink(path, placement.typed);
  const final = absolutePath(path);
  const anchor = nearestExisting(final);
  if (statOf(anchor)?.isDirectory() === false)
    throw new IoError("io.write", `${path} cannot be written: it is a file, not a folder`, { path });
  checkWritable(final, path);
  const readers = await readersOf(placement);
  const isPublic = readers.ofAll === "everyone";
  // A dry run leaves even the output's folder untouched.
  const staging = temporaryPath(dryRun ? tmpdir() : anchor);
  try {
    const folder = writing(path, () => {
      mkdirSync(systemPath(staging));
      return new StagedFolder(staging, path);
    });
    const { mode } = statSync(systemPath(staging));
    if (!isPublic || dryRun) restrict(staging, mode, 0o700);
    const checkRoom = (bytes: number): void => checkFreeSpace(anchor, bytes, path);
    const result = await fillFolder(folder, dryRun ? () => produce(namesOnly(folder, checkRoom)) : produce);
    if (input) checkUnchanged(input);
    if (folder.isEmpty) return result;
    const finishFolders = folder.finish();
    const join = new FolderJoin(staging, path, permissionFor(placement));
    if (dryRun) {
      if (exists(final)) await join.check();
      return result;
    }
    const folderBits = isPublic ? undefined : await restrictContents(staging, readers);
    if (!isPublic) restrict(staging, mode, await allowedBits(staging, readers.of("")));
    if (!exists(dirname(final))) mkdirSync(systemPath(dirname(final)), { recursive: true });
    await join.run();
    finishFolders(folderBits);
    return result;
  } catch (error) {
    throw writeError(path, error);
  } finally {
    discard(staging);
  }
}
