import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { IoError } from "../base/errors.js";
import type { Destination } from "../ops/write/destination.js";
import { absolutePath, exists, statOf, systemPath } from "./disk.js";
import { writeError, writing } from "./io-errors.js";
import { FolderJoin, type WhySpared } from "./join-folder.js";
import { checkUnchanged } from "./open.js";
import { StagedFolder } from "./staged-folder.js";
import { discard, temporaryPath } from "./temporary.js";
import { permissionFor, type WriteOptions } from "./write-file.js";

/** For a drive that is not there, this is the drive. */
function nearestExisting(path: string): string {
  return exists(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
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
  return writeFolderSparing(path, produce, options);
}

/** For a run over many inputs, which must harm neither the other inputs nor their results. */
export async function writeFolderSparing<T>(
  path: string,
  produce: (folder: Destination) => Promise<T>,
  options: WriteOptions,
  whySpared?: WhySpared,
): Promise<T> {
  const final = absolutePath(path);
  const anchor = nearestExisting(final);
  if (statOf(anchor)?.isDirectory() === false)
    throw new IoError("io.write", `${path} cannot be written: it is a file, not a folder`, { path });
  const staging = temporaryPath(anchor);
  try {
    const folder = writing(path, () => {
      mkdirSync(systemPath(staging));
      return new StagedFolder(staging, path);
    });
    const result = await fillFolder(folder, produce);
    if (options.input) checkUnchanged(options.input);
    if (folder.isEmpty) return result;
    const finishFolders = folder.finish();
    if (!exists(dirname(final))) mkdirSync(systemPath(dirname(final)), { recursive: true });
    await new FolderJoin(staging, path, permissionFor(options, whySpared)).run();
    finishFolders();
    return result;
  } catch (error) {
    throw writeError(path, error);
  } finally {
    discard(staging);
  }
}
