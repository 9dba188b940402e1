import { closeSync, mkdirSync, openSync, statSync, unlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Archive } from "../archive/archive.js";
import { IoError } from "../base/errors.js";
import { pause } from "../base/pause.js";
import { borrowing, type Sink } from "../base/sink.js";
import { writeAll } from "./descriptors.js";
import { exists, realPath, systemPath } from "./disk.js";
import { copyAccess } from "./file-access.js";
import { writing } from "./io-errors.js";
import { checkReplaceable, checkStaleRemovable, type Permission, type WhySpared } from "./join-folder.js";
import { loadNativeXattrs } from "./native-xattrs.js";
import { checkUnchanged, isInputFile } from "./open.js";
import { checkChangeable, publishIfAbsent, publishOver } from "./publish.js";
import { sidecarsAwaiting } from "./stale-sidecars.js";
import { discard, temporaryPath } from "./temporary.js";

/** For `writeFile` and `writeFolder`. */
export interface WriteOptions {
  /** Replace what is there already, and remove old sidecars that would be taken for those of a new file. */
  readonly overwrite?: boolean;
  /** What is being read. The output is refused if it is this input, or if the input changes in the meantime. */
  readonly input?: Archive;
}

export function permissionFor(
  { overwrite = false, input }: WriteOptions,
  whySpared: WhySpared = () => undefined,
): Permission {
  return { overwrite, isInput: input ? isInputFile(input) : () => false, whySpared };
}

/** Runs `produce` on an open file, then `finish`, and closes the file. `shownPath` is the name for errors. */
export async function fill<T>(
  fd: number,
  shownPath: string,
  produce: (sink: Sink) => Promise<T>,
  finish?: () => void,
): Promise<T> {
  let position = 0;
  try {
    const sink = borrowing((bytes) => {
      writing(shownPath, () => writeAll(fd, bytes, position));
      position += bytes.length;
      return pause();
    });
    const result = await produce(sink);
    if (finish) writing(shownPath, finish);
    return result;
  } finally {
    writing(shownPath, () => closeSync(fd));
  }
}

/** Gives a finished file its name, without the sidecars of any file that had the name before. */
async function publish(temporary: string, path: string, permission: Permission): Promise<void> {
  const stale = await sidecarsAwaiting(dirname(path), { name: basename(path), temporary });
  for (const sidecar of stale) checkStaleRemovable(sidecar, basename(path), permission);
  checkChangeable(stale);
  writing(path, () => (permission.overwrite ? publishOver : publishIfAbsent)(temporary, path));
  for (const sidecar of stale) writing(sidecar, () => unlinkSync(systemPath(sidecar)));
}

/** Writes a file whole or not at all: `produce` fills a temporary file, which then takes the name. */
export async function writeFile<T>(
  path: string,
  produce: (sink: Sink) => Promise<T>,
  options: WriteOptions = {},
): Promise<T> {
  // Node would make a real file of that name, which most Windows programs cannot even delete.
  if (process.platform === "win32" && path.toUpperCase() === "NUL") return produce(() => {});
  const permission = permissionFor(options);
  const existing = writing(path, () => statSync(systemPath(path), { throwIfNoEntry: false }));
  if (existing?.isDirectory()) throw new IoError("io.write", `${path} cannot be written: it is a folder`, { path });
  // A device or a pipe is written to, never replaced.
  if (existing && !existing.isFile()) {
    const device = writing(path, () => openSync(systemPath(path), "w"));
    return fill(device, path, produce);
  }
  if (existing) checkReplaceable(path, existing, permission);

  const final = existing ? writing(path, () => realPath(path)) : path;
  if (!exists(dirname(final))) writing(path, () => mkdirSync(systemPath(dirname(final)), { recursive: true }));
  const native = existing ? await loadNativeXattrs() : null;
  const temporary = temporaryPath(dirname(final));
  try {
    const fd = writing(path, () => openSync(systemPath(temporary), "wx", existing ? 0o600 : 0o666));
    const result = await fill(fd, path, produce, () => {
      if (existing) copyAccess({ path: final, stats: existing }, { path: temporary, fd }, native, "access");
    });
    if (options.input) checkUnchanged(options.input);
    await publish(temporary, final, permission);
    return result;
  } finally {
    discard(temporary);
  }
}
