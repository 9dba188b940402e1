// The last step of every write: a finished temporary file takes its real name.
import { accessSync, chmodSync, constants, linkSync, renameSync, type Stats, statSync, writeFileSync } from "node:fs";
import { dirname, sep } from "node:path";
import { IoError } from "../base/errors.js";
import { exists, linkStatOf, systemPath } from "./disk.js";
import { causeOf, outputExists, systemCode, writeError } from "./io-errors.js";

const IS_WINDOWS = process.platform === "win32";
const STICKY = 0o1000;

function accessFailure(path: string, mode: number): unknown {
  try {
    accessSync(systemPath(path), mode);
    return null;
  } catch (error) {
    return error;
  }
}

function unchangeable(path: string, obstacle: string): IoError {
  return new IoError("io.write", `${path} cannot be changed: ${obstacle}; nothing was changed`, { path });
}

/** Why the file at `path`, if there is one, could not be replaced or removed although its folder can be written. */
function obstacleAt(path: string, folder: Stats): string | null {
  const existing = IS_WINDOWS ? undefined : linkStatOf(path);
  if (!existing) return null;
  if (folder.mode & STICKY && ![0, folder.uid, existing.uid].includes(process.geteuid?.() ?? 0))
    return "it is another user's, in a folder where only its owner may remove it";
  // A file that is merely read-only gives EACCES, and its folder decides about it.
  return existing.isFile() && systemCode(accessFailure(path, constants.W_OK)) === "EPERM" ? "it is locked" : null;
}

/** A link that leads nowhere counts. For a drive that is not there, this is the drive. */
export function nearestExisting(path: string): string {
  return linkStatOf(path) || exists(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** Throws as making `folder`, or a file in it, would. `shownPath` is the name for errors. */
export function checkWritable(folder: string, shownPath: string): void {
  const nearest = nearestExisting(folder);
  // The slash has the system refuse a file that stands where a folder should.
  const failure = accessFailure(nearest + sep, constants.W_OK | constants.X_OK);
  if (failure) throw writeError(shownPath, failure);
}

/** Throws if one of the paths could not be made, replaced or removed. Call it before the first of several changes. */
export function checkChangeable(paths: Iterable<string>): void {
  const writable = new Map<string, Stats>();
  for (const path of paths) {
    const folder = dirname(path);
    const failure = writable.has(folder) ? null : accessFailure(folder, constants.W_OK | constants.X_OK);
    if (failure) throw unchangeable(path, `the folder ${folder} cannot be written: ${causeOf(failure)}`);
    const stats = writable.get(folder) ?? statSync(systemPath(folder));
    writable.set(folder, stats);
    const obstacle = obstacleAt(path, stats);
    if (obstacle) throw unchangeable(path, obstacle);
  }
}

export function publishOver(temporary: string, path: string): void {
  const existing = IS_WINDOWS ? linkStatOf(path) : undefined;
  // Windows does not rename over a read-only file.
  const isReadOnly = !!existing?.isFile() && !(existing.mode & 0o200);
  if (isReadOnly) chmodSync(systemPath(path), 0o666);
  try {
    renameSync(systemPath(temporary), systemPath(path));
  } catch (error) {
    if (isReadOnly) chmodSync(systemPath(path), 0o444);
    throw error;
  }
}

function tryLink(temporary: string, path: string): boolean {
  // Removing one name of a read-only file on Windows makes the other writable, and macOS links to a link's target.
  if (IS_WINDOWS || !linkStatOf(temporary)?.isFile()) return false;
  try {
    linkSync(systemPath(temporary), systemPath(path));
    return true;
  } catch {
    return false;
  }
}

/** Fails if the name is taken, even by a run that races with this one. The temporary name may remain. */
export function publishIfAbsent(temporary: string, path: string): void {
  if (tryLink(temporary, path)) return;
  // FAT and some network file systems have no hard links, so an empty file claims the name.
  try {
    writeFileSync(systemPath(path), "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    throw systemCode(error) === "EEXIST" ? outputExists(path) : error;
  }
  renameSync(systemPath(temporary), systemPath(path));
}
