import { closeSync, fchmodSync, futimesSync, openSync } from "node:fs";
import { writeAll } from "./descriptors.js";
import { systemPath } from "./disk.js";

/** What a new file is given besides its bytes. */
export interface FileSettings {
  readonly mode: number;
  /** Whether the umask would take away part of `mode`, which then has to be set again. */
  readonly isMasked: boolean;
  readonly modified: number | null;
}

/** Call it after the last write. */
export function applySettings(fd: number, { mode, isMasked, modified }: FileSettings): void {
  if (isMasked) fchmodSync(fd, mode);
  if (modified !== null) futimesSync(fd, new Date(modified), new Date(modified));
}

/** Fails if the name is taken. */
export function createFile(path: string, bytes: Uint8Array, settings: FileSettings): void {
  const fd = openSync(systemPath(path), "wx", settings.mode);
  try {
    writeAll(fd, bytes);
    applySettings(fd, settings);
  } finally {
    closeSync(fd);
  }
}
