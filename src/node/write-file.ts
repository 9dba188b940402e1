import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  type Stats,
  statSync,
} from "node:fs";
import { dirname } from "node:path";
import type { Archive } from "../archive/archive.js";
import { IoError } from "../base/errors.js";
import { borrowing, type Sink } from "../base/sink.js";
import { breathe, writeAll } from "./descriptors.js";
import { fileId } from "./disk.js";
import type { DiskPath } from "./file-source.js";
import { outputExists, outputIsInput, systemCode, writing } from "./io-errors.js";
import { checkUnchanged, inputFiles } from "./open.js";
import { discard, temporaryPath } from "./temporary.js";

/** For `writeFile` and `writeFolder`. */
export interface WriteOptions {
  /** Replace what is there already. */
  readonly overwrite?: boolean;
  /** What is being read. The output is refused if it is this input, or if the input changes in the meantime. */
  readonly input?: Archive;
}

/** Runs `produce` on an open file, and closes it. `shownPath` is the name for errors. */
async function fill<T>(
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
      return breathe();
    });
    const result = await produce(sink);
    if (finish) writing(shownPath, finish);
    return result;
  } finally {
    writing(shownPath, () => closeSync(fd));
  }
}

/** Unlike a rename, a link fails if the name has been taken in the meantime. */
function publishIfAbsent(temporary: string, path: string): void {
  try {
    linkSync(temporary, path);
  } catch (error) {
    if (systemCode(error) === "EEXIST" || lstatSync(path, { throwIfNoEntry: false })) throw outputExists(path);
    // FAT and some network file systems have no links.
    renameSync(temporary, path);
  }
}

/** Writes a file whole or not at all: `produce` fills a temporary file, which then takes the name. */
export async function writeFile<T>(
  path: string,
  produce: (sink: Sink) => Promise<T>,
  options: WriteOptions = {},
): Promise<T> {
  const { overwrite, input } = options;
  const existing = writing(path, () => statSync(path, { throwIfNoEntry: false }));
  if (existing && input && inputFiles(input).some(({ stats }) => fileId(stats) === fileId(existing)))
    throw outputIsInput(path);
  if (existing?.isDirectory()) throw new IoError("io.write", `${path} cannot be written: it is a folder`, { path });
  // A device or a pipe is written to, never replaced.
  if (existing && !existing.isFile())
    return fill(
      writing(path, () => openSync(path, "w")),
      path,
      produce,
    );
  if (existing && !overwrite) throw outputExists(path);

  const final = existing ? realpathSync(path) : path;
  if (!statSync(dirname(final), { throwIfNoEntry: false }))
    writing(path, () => mkdirSync(dirname(final), { recursive: true }));
  const temporary = temporaryPath(dirname(final));
  try {
    const result = await fill(
      writing(path, () => openSync(temporary, "wx", existing ? existing.mode & 0o777 : 0o666)),
      path,
      produce,
    );
    if (input) checkUnchanged(input);
    writing(path, () => (overwrite ? renameSync(temporary, final) : publishIfAbsent(temporary, final)));
    return result;
  } finally {
    discard(temporary);
  }
}

function ifAllowed(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!systemCode(error)) throw error;
  }
}

/** Replaces a user's only copy: the new file is flushed and passes `check` before it takes the old one's name and mode. */
export async function replaceFile(
  path: DiskPath,
  original: Stats,
  produce: (sink: Sink) => Promise<void>,
  check: (temporary: string) => Promise<void>,
): Promise<void> {
  const shown = String(path);
  const real = writing(shown, () => realpathSync(path, "buffer"));
  const folder = dirname(String(real));
  const temporary = temporaryPath(folder);
  try {
    const fd = writing(shown, () => openSync(temporary, "wx", 0o600));
    await fill(fd, shown, produce, () => {
      // Only root may give a file away, and FAT has neither owners nor modes.
      ifAllowed(() => fchownSync(fd, original.uid, original.gid));
      ifAllowed(() => fchmodSync(fd, original.mode & 0o7777));
      fsyncSync(fd);
    });
    await check(temporary);
    writing(shown, () => renameSync(temporary, real));
  } finally {
    discard(temporary);
  }
  // This makes the rename itself last. Windows cannot open a folder, and needs no such thing.
  ifAllowed(() => {
    const fd = openSync(folder, "r");
    ifAllowed(() => fsyncSync(fd));
    closeSync(fd);
  });
}
