import { IoError } from "../base/errors.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than this system allows",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EEXIST: "it already exists",
  ENAMETOOLONG: "its path is too long",
  ELOOP: "it is a link, or links in its path go round in a circle",
  EMFILE: "too many files are open",
  EBUSY: "it is in use",
  EADDRINUSE: "it is in use",
  EILSEQ: "its name is not valid there",
  EPIPE: "its reader has gone",
  EIO: "the device reported an error",
};

/** The code, such as `ENOENT`, of an error from the system. Undefined for any other error. */
export function systemCode(error: unknown): string | undefined {
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall === undefined ? undefined : code;
}

/** Puts an error from the system in words. */
export function causeOf(error: unknown): string {
  const code = systemCode(error);
  return CAUSES[code ?? ""] ?? `the system reported ${code}`;
}

export function readError(error: unknown, subject = "it"): unknown {
  return systemCode(error)
    ? new IoError("io.read", `${subject} cannot be read: ${causeOf(error)}`, { cause: systemCode(error) })
    : error;
}

/** Runs `work`, turning the system's errors into ours. */
export function reading<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw readError(error);
  }
}

export function writeError(path: string, error: unknown): unknown {
  if (!systemCode(error)) return error;
  return new IoError("io.write", `${path} cannot be written: ${causeOf(error)}`, { path, cause: systemCode(error) });
}

export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw writeError(path, error);
  }
}

/** Runs `work`, and carries on if the system refuses it. */
export function ifAllowed(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!systemCode(error)) throw error;
  }
}

export function inputChanged(): IoError {
  return new IoError("input.changed", "it changed while it was being read; try again when nothing is writing to it");
}

export function inputClosed(): IoError {
  return new IoError("input.closed", "it has been closed");
}

export function outputExists(path: string): IoError {
  return new IoError("output.exists", `${path} already exists`, { path }, "overwrite");
}

export function outputIsInput(path: string): IoError {
  return new IoError("output.is-input", `the output ${path} is the input itself`, { path }, "other-output");
}
