// The last step of every write: a finished temporary file takes its real name.
import {
  accessSync,
  chmodSync,
  constants,
  linkSync,
  readlinkSync,
  renameSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { Archive } from "../../archive/archive.js";
import { sidecarNames } from "../../archive/conventions/table.js";
import { mayBeSidecar } from "../../archive/conventions.js";
import { NO_BYTES } from "../../base/bytes.js";
import { Context } from "../../base/context.js";
import { IoError } from "../../base/errors.js";
import { decodePath, dosStem } from "../../base/paths.js";
import { bytesSource } from "../../base/source.js";
import { FileList } from "../../containers/files/file-list.js";
import { guardItem } from "../../ops/guard/guard.js";
import {
  absolutePath,
  causeOf,
  exists,
  linkStatOf,
  namesIn,
  outputExists,
  realPath,
  systemCode,
  systemPath,
  writeError,
} from "../disk.js";
import { nodeEngine } from "../engine.js";
import { type DiskFile, diskFile } from "../input/file.js";
import { renameAlone, sparingHeaders } from "../system.js";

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
    renameAlone(temporary, path);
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
  sparingHeaders([temporary, path], () => {
    // FAT and some network file systems have no hard links, so an empty file claims the name.
    try {
      writeFileSync(systemPath(path), "", { flag: "wx", mode: 0o600 });
    } catch (error) {
      throw systemCode(error) === "EEXIST" ? outputExists(path) : error;
    }
    renameSync(systemPath(temporary), systemPath(path));
  });
}

// Only a path that the user typed may be a link. Any other link may have come from an archive, and lead anywhere.

export const IS_LINK = "a link, and nothing is written through a link";

export function inTheWay(path: string, what: string): IoError {
  return new IoError("output.exists", `${path} is in the way: it is ${what}; move it, or choose another output`, {
    path,
  });
}

/** The first link among `path` and its folders, leaving out `typed` and the folders that it lies in. */
export function linkBeyond(typed: string, path: string): string | undefined {
  const trusted = absolutePath(typed) + sep;
  const find = (at: string): string | undefined => {
    if (dirname(at) === at || trusted.startsWith(absolutePath(at) + sep)) return undefined;
    return find(dirname(at)) ?? (linkStatOf(at)?.isSymbolicLink() ? at : undefined);
  };
  return find(path);
}

/** Throws if the part of an output's path that we derived has a link in it. With no `typed`, all of it was typed. */
export function checkNoDerivedLink(path: string, typed: string | undefined): void {
  const link = typed === undefined ? undefined : linkBeyond(typed, path);
  if (link !== undefined) throw inTheWay(link, IS_LINK);
}

/** Where a path leads, also through a link to a file that is yet to be made. It must not go round in a circle. */
export function followed(path: string): string {
  if (exists(path)) return realPath(path);
  if (!linkStatOf(path)?.isSymbolicLink()) return path;
  const target = decodePath(readlinkSync(systemPath(path), "buffer"));
  return followed(isAbsolute(target) ? target : dirname(path) + sep + target);
}

// A sidecar that an earlier output left behind would give a new file the old file's fork and attributes.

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
  const stemOf = (name: string): string => dosStem(basename(name));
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

export interface OldSidecar {
  readonly path: string;
  /** The path of the new file that it would be read with. */
  readonly owner: string;
  /** `stale` holds nothing that a file needs. `content` is part of a file being replaced. `apart` is neither. */
  readonly kind: "stale" | "content" | "apart";
}

async function holdsContent(archive: Archive): Promise<boolean> {
  for await (const batch of archive.batches({ data: "heads" }))
    for (const item of batch) if (item.entry === 0 && (await guardItem(item))) return true;
  return false;
}

/**
 * The files in `folder` that would be read as the metadata of a new file at `name` in it, by their names and content. Those in
 * `replaced` are left out, since the new output has its own.
 */
export async function sidecarsAwaiting(
  folder: string,
  name: string,
  replaced: ReadonlySet<string> = new Set(),
): Promise<OldSidecar[]> {
  const parent = name.slice(0, name.lastIndexOf("/") + 1);
  const own = name.slice(parent.length);
  const candidates = [...sidecarNames(own).map((sidecar) => parent + sidecar), `__MACOSX/${parent}._${own}`]
    .filter((sidecar) => !replaced.has(join(folder, sidecar)))
    .flatMap((sidecar) => fileAt(sidecar, join(folder, sidecar)))
    .filter((file) => liesInRealFolders(folder, file.name) && !isSharedByStem(file.path, name));
  if (candidates.length === 0) return [];
  // The new data says nothing of what the old file needed, so the guard judges as if there were none.
  const owner = join(folder, name);
  const data: DiskFile = {
    name,
    path: owner,
    kind: "file",
    source: bytesSource(NO_BYTES),
    mode: null,
    modified: null,
    accessed: null,
  };
  const files = [data, ...candidates];
  const archive = new Archive(name, new FileList("file", files), new Context(nodeEngine, {}));
  const sidecars = (await archive.pairing()).sidecarsAt(0);
  if (sidecars.length === 0) return [];
  // With no NAME.meta.json to vouch for it, NAME.rsrc is as likely a file in its own right, such as a program's resources.
  const isOwnFile = sidecars.every(({ convention, content }) => convention === "rsrc" && content === "fork");
  const kind = isOwnFile ? "apart" : !(await holdsContent(archive)) ? "stale" : linkStatOf(owner) ? "content" : "apart";
  return sidecars.map(({ index }) => ({ path: (files[index] as DiskFile).path, owner, kind }));
}
