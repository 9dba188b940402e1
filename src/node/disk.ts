// On Linux a path is bytes, which need not be UTF-8. Our paths are strings that keep such bytes (see `rawByte`), and
// Node's functions would lose them, so every path goes to the system and comes back through this file.
import { lstatSync, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { decodePath, encodePath, hasRawBytes } from "../base/paths.js";

export const FILE_STATS = ["dev", "ino", "mode", "uid", "gid", "size", "mtimeMs", "ctimeMs", "birthtimeMs"] as const;

/** As much of a file's status as is remembered of it. */
export type FileStats = Readonly<Pick<Stats, (typeof FILE_STATS)[number]>>;

/** The form of `path` to give to `node:fs`. */
export function systemPath(path: string): string | Buffer {
  return hasRawBytes(path) ? Buffer.from(encodePath(path)) : path;
}

/** The absolute path with no links in it. */
export function realPath(path: string): string {
  // The native call fails on some Windows drives, and only the native call keeps bytes.
  return process.platform === "win32"
    ? realpathSync(path)
    : decodePath(realpathSync.native(systemPath(path), "buffer"));
}

/** As `resolve` of `node:path`, but it keeps the bytes of the current folder's path. */
export function absolutePath(path: string): string {
  return isAbsolute(path) || !process.cwd().includes("\ufffd") ? resolve(path) : resolve(realPath("."), path);
}

/** The names in a folder, in the order of their bytes. */
export function namesIn(folder: string): string[] {
  return readdirSync(systemPath(folder), "buffer").sort(Buffer.compare).map(decodePath);
}

function statWith(stat: typeof statSync, path: string): Stats | undefined {
  try {
    return stat(systemPath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Follows links. Undefined for anything that cannot be reached, whatever the reason. */
export function statOf(path: string): Stats | undefined {
  return statWith(statSync, path);
}

/** As `statOf`, but of a link itself. */
export function linkStatOf(path: string): Stats | undefined {
  return statWith(lstatSync, path);
}

export function exists(path: string): boolean {
  return statOf(path) !== undefined;
}

/** Equal for two paths exactly when they lead to the same file. */
export function fileId({ dev, ino, birthtimeMs }: FileStats): string {
  // Windows has 64-bit file numbers, and neighbouring ones round to the same double.
  return Number.isSafeInteger(ino) ? `${dev}:${ino}` : `${dev}:${ino}:${birthtimeMs}`;
}
