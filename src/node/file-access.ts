// What a file has besides its bytes, and must hand on to the file that replaces it.
import { fchmodSync, fchownSync, fstatSync } from "node:fs";
import { equalBytes } from "../base/bytes.js";
import type { FileStats } from "./disk.js";
import { ifAllowed, reading } from "./io-errors.js";
import type { NativeXattrs } from "./native-xattrs.js";

const ACCESS_LISTS = ["system.posix_acl_access", "system.nfs4_acl"];
/** The system gives each file its own, and lets nobody copy them. */
const SYSTEM_MADE = ["security.ima", "security.evm", "com.apple.provenance", "com.apple.macl"];

export interface OldFile {
  readonly path: string;
  readonly stats: FileStats;
}

export interface NewFile {
  readonly path: string;
  readonly fd: number;
}

function copyOwner({ stats }: OldFile, { fd }: NewFile): string[] {
  // Only root may give a file away, but an owner may choose among their own groups.
  ifAllowed(() => fchownSync(fd, -1, stats.gid));
  ifAllowed(() => fchownSync(fd, stats.uid, -1));
  const { uid, gid } = fstatSync(fd);
  return [...(uid === stats.uid ? [] : ["its owner"]), ...(gid === stats.gid ? [] : ["its group"])];
}

function copyXattrs(from: OldFile, to: NewFile, native: NativeXattrs, isWanted: (name: string) => boolean): string[] {
  const wanted = reading(() => native.readAll(from.path));
  const present = native.readAll(to.path);
  const lost: string[] = [];
  // A new file inherits its folder's default access list, which the old one may not have had.
  const names = new Set([...wanted.keys(), ...ACCESS_LISTS.filter((name) => present.has(name))]);
  // An access list goes last, since it may take away the right to set the others.
  const isList = (name: string): boolean => ACCESS_LISTS.includes(name);
  for (const name of [...names].filter(isWanted).sort((a, b) => Number(isList(a)) - Number(isList(b)))) {
    const [bytes, already] = [wanted.get(name) ?? null, present.get(name)];
    if ((bytes && already && equalBytes(bytes, already)) || native.set(to.path, name, bytes)) continue;
    lost.push(isList(name) ? "its access list" : `its attribute ${name}`);
  }
  return lost;
}

/**
 * Gives the new file the old one's owner, group, mode and access list, and for `"all"` its other attributes too.
 * Returns what the system did not allow, in words. Call it after the last write, which would clear set-id bits.
 */
export function copyAccess(from: OldFile, to: NewFile, native: NativeXattrs | null, which: "access" | "all"): string[] {
  const isWanted = (name: string): boolean =>
    which === "all" ? !SYSTEM_MADE.includes(name) : ACCESS_LISTS.includes(name);
  const lost = [...copyOwner(from, to), ...(native ? copyXattrs(from, to, native, isWanted) : [])];
  const mode = from.stats.mode & (which === "all" && lost.length === 0 ? 0o7777 : 0o777);
  ifAllowed(() => fchmodSync(to.fd, mode));
  return (fstatSync(to.fd).mode & 0o7777) === mode ? lost : [...lost, "its mode"];
}
