import { rmdirSync, unlinkSync } from "node:fs";
import { join, sep } from "node:path";
import { linkStatOf, namesIn, systemPath } from "./disk.js";
import { ifAllowed } from "./io-errors.js";

const MOST_PASSES = 20;
const pending = new Set<string>();
const stoppers = new Set<() => void>();

/**
 * Removes the unfinished outputs of this process. It runs by itself on `process.exit`; call it from a handler for a
 * signal that ends the process.
 */
export function removeTemporaryFiles(): void {
  for (const stop of stoppers) stop();
  for (const path of pending) discard(path);
}

/** Has `stop` run on exit, and before the temporary files are removed. Returns the function that undoes this. */
export function stopOnExit(stop: () => void): () => void {
  stoppers.add(stop);
  process.prependListener("exit", stop);
  return () => {
    stoppers.delete(stop);
    process.off("exit", stop);
  };
}

/** A new hidden name in `folder`, removed on exit unless it has been renamed or discarded by then. */
export function temporaryPath(folder: string): string {
  const path = join(folder, `.zipfork-${process.pid}-${Math.random().toString(36).slice(2, 10)}.tmp`);
  if (pending.size === 0) process.on("exit", removeTemporaryFiles);
  pending.add(path);
  return path;
}

/** Whether a file or folder has a name from `temporaryPath`. */
export function isLeftover(name: string): boolean {
  return /^\.zipfork-\d+-[a-z\d]{1,8}\.tmp$/.test(name);
}

export const LEFTOVER = {
  code: "folder.leftover",
  message: "it is a leftover of a zipfork run that was killed, and is safe to delete once none is running",
} as const;

/** Unlike `rmSync`, this is quick to load and keeps the bytes of names on every Node. */
function remove(path: string): void {
  const stats = linkStatOf(path);
  if (stats?.isDirectory()) {
    for (const name of namesIn(path)) remove(path + sep + name);
    rmdirSync(systemPath(path));
  } else if (stats) unlinkSync(systemPath(path));
}

export function discard(path: string): void {
  // On an interrupt the file thread may still be adding files, so one pass may not empty a folder.
  for (let pass = 0; pass < MOST_PASSES && linkStatOf(path); pass++) ifAllowed(() => remove(path));
  pending.delete(path);
  if (pending.size === 0) process.off("exit", removeTemporaryFiles);
}
