// What a file system allows, found by trying: an exFAT stick on Linux ignores case, and a Mac volume need not.
import { mkdirSync, rmdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import type { NameRules } from "../ops/output/destination.js";
import { exists, linkStatOf, systemPath } from "./disk.js";
import { discard, temporaryPath } from "./temporary.js";

function allowsName(path: string): boolean {
  try {
    mkdirSync(systemPath(path));
    rmdirSync(systemPath(path));
    return true;
  } catch {
    return false;
  }
}

/** `folder` must be new and empty. */
export function probeRules(folder: string): NameRules {
  const probe = systemPath(join(folder, "probe-\u00e9"));
  mkdirSync(probe);
  const ignoresCase = exists(join(folder, "PROBE-\u00e9"));
  const ignoresUnicodeForm = exists(join(folder, "probe-e\u0301"));
  rmdirSync(probe);
  const isUnix = process.platform !== "win32" && allowsName(join(folder, "probe:?"));
  return { characters: isUnix ? "unix" : "windows", ignoresCase, ignoresUnicodeForm };
}

/** FAT has no links, Windows allows them only to some users, and no system takes an empty target. */
export function canLink(folder: string, target: Buffer): boolean {
  const probe = temporaryPath(folder);
  try {
    // With no type, Windows would look at the target, which may be on another machine.
    symlinkSync(target, systemPath(probe), "file");
    return linkStatOf(probe)?.isSymbolicLink() === true;
  } catch {
    return false;
  } finally {
    discard(probe);
  }
}
