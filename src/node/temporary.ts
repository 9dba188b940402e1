import { lstatSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const pending = new Set<string>();

/**
 * Removes the unfinished outputs of this process. It runs by itself on `process.exit`; call it from a handler for a
 * signal that ends the process.
 */
export function removeTemporaryFiles(): void {
  for (const path of pending) discard(path);
}

/** A new hidden name in `folder`, removed on exit unless it has been renamed or discarded by then. */
export function temporaryPath(folder: string): string {
  const path = join(folder, `.zipfork-${process.pid}-${Math.random().toString(36).slice(2, 10)}.tmp`);
  if (pending.size === 0) process.on("exit", removeTemporaryFiles);
  pending.add(path);
  return path;
}

/** On an interrupt, another thread may still be adding files. Node 20's `maxRetries` does not look for new ones. */
function removeFolder(path: string, tries: number): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch (error) {
    if (tries === 1) throw error;
    removeFolder(path, tries - 1);
  }
}

export function discard(path: string): void {
  try {
    // rmSync takes a while to load, and is needed only for a folder.
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) removeFolder(path, 20);
    else if (stats) unlinkSync(path);
  } catch {
    // The failure that led here is the one to report, and usually means that nothing was made.
  }
  pending.delete(path);
  if (pending.size === 0) process.off("exit", removeTemporaryFiles);
}
