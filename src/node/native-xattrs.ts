// Reads and changes the extended attributes that the file system holds, through an optional native package.
import { chmodSync, closeSync, linkSync, openSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname } from "node:path";
import { getSystemErrorName } from "node:util";
import { plainBytes } from "../base/bytes.js";
import { IoError } from "../base/errors.js";
import { hasRawBytes } from "../base/paths.js";
import { QUARANTINE, toHeaderForm } from "../formats/attributes/quarantine.js";
import { isContentXattr } from "../formats/attributes/topics.js";
import { RESOURCE_FORK_XATTR, type Xattr } from "../formats/attributes/xattr.js";
import { ifAllowed, linkStatOf, readError, statOf, systemCode, systemPath } from "./disk.js";
import { isHeaderName, SYSTEM } from "./system.js";
import { discard, headerOf, temporaryPath } from "./temporary.js";

type Binding = typeof import("@napi-rs/xattr");

const PREFIX = SYSTEM.attributePrefix;
/** A variable, so that a user's bundler leaves the import alone: it cannot bundle native code. */
const PACKAGE = "@napi-rs/xattr";

/** The binding gives the system's number for an error only in its message. */
function bindingCode(error: unknown): string {
  const number = Number(/\(os error (\d+)\)/.exec(String(error))?.[1]);
  return number > 0 ? getSystemErrorName(-number) : "an unknown error";
}

function withOpen<T>(path: string, work: (fd: number) => T): T {
  const fd = openSync(systemPath(path), "r");
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

/** The binding takes only UTF-8 and follows no last link. Linux's /proc gives such a path to any folder, but no file. */
function needsStandIn(path: string): boolean {
  return SYSTEM.hasProc && hasRawBytes(basename(path)) && !statOf(path)?.isDirectory();
}

function withUtf8Path<T>(path: string, work: (path: string) => T): T {
  if (!hasRawBytes(path)) return work(path);
  if (!SYSTEM.hasProc) throw new IoError("io.read", "its path is not UTF-8, so its attributes cannot be read here");
  const [folder, name] = hasRawBytes(basename(path)) ? [path, "."] : [dirname(path), basename(path)];
  return withOpen(folder, (fd) => work(`/proc/self/fd/${fd}/${name}`));
}

/** Runs `work` on an empty file that GNU cp has given the attributes of `path`. */
function withCopy<T>(path: string, work: (copy: string) => T): T {
  // Few runs need this module, and it is slow to load.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const copy = temporaryPath(tmpdir());
  try {
    writeFileSync(copy, "", { flag: "wx", mode: 0o600 });
    const options = ["--attributes-only", "--preserve=xattr,mode"];
    const { status } = withOpen(path, (fd) => spawnSync("cp", [...options, "/proc/self/fd/0", copy], { stdio: [fd] }));
    if (status === 0) return work(copy);
    const message = "its name is not UTF-8, so reading its attributes needs GNU cp and a TMPDIR that can hold them";
    throw new IoError("io.read", message);
  } finally {
    discard(copy);
  }
}

/** Runs `work` on a hard link to `path`, which must be a file that we have made. */
function withLink<T>(path: string, work: (link: string) => T): T {
  const link = temporaryPath(dirname(path));
  try {
    linkSync(systemPath(path), systemPath(link));
    return withUtf8Path(link, work);
  } finally {
    discard(link);
  }
}

/** xnu gives as much of a fork as the reader has room for, with no error, and some versions of the binding stop there. */
function wholeFork(path: string, bytes: Uint8Array): Uint8Array {
  const forkPath = SYSTEM.forkPath?.(path);
  return forkPath && (statOf(forkPath)?.size ?? 0) > bytes.length ? readFileSync(forkPath) : bytes;
}

/** Runs `work`, which changes the attributes of `path`. That needs the right to write, and a fork's change sets the time. */
export function editingAttributes<T>(path: string, work: () => T): T {
  const [where, before] = [systemPath(path), statOf(path)];
  const isReadOnly = before && !(before.mode & 0o200);
  if (isReadOnly) ifAllowed(() => chmodSync(where, before.mode | 0o200));
  try {
    return work();
  } finally {
    if (before && statOf(path)?.mtimeMs !== before.mtimeMs)
      ifAllowed(() => utimesSync(where, before.atime, before.mtime));
    if (isReadOnly) ifAllowed(() => chmodSync(where, before.mode));
  }
}

/** Whether a file may be broken without the attribute. */
export function isNeeded(name: string): boolean {
  return name === RESOURCE_FORK_XATTR || isContentXattr(name);
}

/** The extended attributes that the file system holds. */
export class NativeXattrs {
  private readonly binding: Binding;

  constructor(binding: Binding) {
    this.binding = binding;
  }

  /** A file's Mac attributes, named and spelt as in a header. */
  read(path: string): Xattr[] {
    return [...this.readAll(path, PREFIX)].map(([name, bytes]) =>
      toHeaderForm({ name: name.slice(PREFIX.length), bytes }),
    );
  }

  /** Sets a Mac attribute, or removes it for null. Returns false if the file system refuses. */
  write(path: string, name: string, bytes: Uint8Array | null): boolean {
    if (SYSTEM.ownAttributes.includes(PREFIX + name)) return true;
    return !(bytes && SYSTEM.unsettableAttributes.includes(name)) && this.set(path, PREFIX + name, bytes);
  }

  /** Changes an attribute that a file had, or removes it for null. Returns whether it is now as wanted. */
  change(path: string, name: string, bytes: Uint8Array | null): boolean {
    // Another name of the same file may have lost it already.
    if (!bytes) return this.write(path, name, null) || !this.readAll(path).has(PREFIX + name);
    // xnu writes a fork over the old one, whose end would stay.
    const old = name === RESOURCE_FORK_XATTR && this.readAll(path).get(name);
    if (old && !this.write(path, name, null)) return false;
    if (this.write(path, name, bytes)) return true;
    if (old) this.write(path, name, old);
    return false;
  }

  /** Where macOS keeps it, be that in a `._` file. */
  quarantineOf(path: string): Uint8Array | null {
    return this.binding.getAttributeSync(path, PREFIX + QUARANTINE);
  }

  /** Whether the attributes that the system gives for `path` are only what it reads in `._NAME`. */
  areInHeader(path: string): boolean {
    const header = headerOf(path);
    if (!SYSTEM.usesMacAttributes || !linkStatOf(header)?.isFile()) return false;
    try {
      this.binding.listAttributesSync(header);
      return false;
    } catch (error) {
      return bindingCode(error) === "EPERM";
    }
  }

  /** The fork and the signature as macOS gives them, be that from a `._` file. */
  contentOf(path: string): Map<string, Uint8Array> {
    return this.readNamed(path, (names) => names.filter(isNeeded));
  }

  /**
   * Every attribute whose name starts with `prefix`, under the system's own name, the access list included. Left out are
   * the system's own, and those that are in `._NAME`, which is read as a file.
   */
  readAll(path: string, prefix = ""): Map<string, Uint8Array> {
    return this.readNamed(path, (all) => {
      const names = all.filter((name) => name.startsWith(prefix) && !SYSTEM.ownAttributes.includes(name));
      return names.length > 0 && this.areInHeader(path) ? [] : names;
    });
  }

  /** None where the file system has none. Throws if one cannot be read. */
  private readNamed(path: string, choose: (names: string[]) => string[]): Map<string, Uint8Array> {
    const { binding } = this;
    const readFrom = (utf8Path: string): Map<string, Uint8Array> => {
      const bytesOf = (name: string): Uint8Array => {
        // The binding gives null for every failure, and no cause. Linux refuses any value over 64 kB, for one.
        const bytes = binding.getAttributeSync(utf8Path, name);
        if (bytes) return plainBytes(name === RESOURCE_FORK_XATTR ? wholeFork(path, bytes) : bytes);
        throw new IoError("io.read", `the system lists the attribute ${name} of ${path}, but does not give its value`, {
          path,
        });
      };
      const names = choose(binding.listAttributesSync(utf8Path));
      return new Map(names.map((name) => [name, bytesOf(name)]));
    };
    try {
      return needsStandIn(path) ? withCopy(path, readFrom) : withUtf8Path(path, readFrom);
    } catch (error) {
      if (error instanceof IoError || systemCode(error)) throw error;
      const code = bindingCode(error);
      // Where macOS keeps attributes in `._` files, it answers EPERM for such a file itself.
      if (code === "ENOTSUP" || code === "ENOSYS" || (code === "EPERM" && isHeaderName(path))) return new Map();
      throw readError(
        Object.assign(error as Error, { code, syscall: "listxattr" }),
        `the list of attributes of ${path}`,
      );
    }
  }

  /** Sets an attribute under the system's own name, or removes it for null. Returns whether that worked. */
  set(path: string, name: string, bytes: Uint8Array | null): boolean {
    const { binding } = this;
    try {
      (needsStandIn(path) ? withLink : withUtf8Path)(path, (utf8Path) =>
        bytes ? binding.setAttributeSync(utf8Path, name, bytes) : binding.removeAttributeSync(utf8Path, name),
      );
      return true;
    } catch {
      return false;
    }
  }
}

/** Null on Windows, and where the optional package is not installed. */
export async function loadNativeXattrs(): Promise<NativeXattrs | null> {
  const binding: Binding | null = process.platform === "win32" ? null : await import(PACKAGE).catch(() => null);
  return binding && new NativeXattrs(binding);
}
