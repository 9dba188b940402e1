// What differs on a Mac, and on a volume where a Mac keeps attributes in `._` files. The rules are those of xnu's bsd/vfs.
import { renameSync, unlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { absolutePath, ifAllowed, linkStatOf, statOf, systemPath } from "./disk.js";
import { discard, headerOf, temporaryPath } from "./temporary.js";

/** An access list that is no attribute, as the lines that the system's own programs give and take. */
export interface AccessLists {
  /** Null if it cannot be read. */
  read(path: string): string[] | null;
  write(path: string, entries: readonly string[]): void;
  /** Whether a file with this entry may be impossible to rename or remove. */
  forbidsRemoval(entry: string): boolean;
}

interface System {
  /** What comes before the name of a user's attribute. */
  readonly attributePrefix: string;
  /** Whether programs use a Mac's attributes here: they read forks and signatures in them, and heed quarantine. */
  readonly usesMacAttributes: boolean;
  /** The attributes that the system adds by itself, and that no program may set or remove. */
  readonly ownAttributes: readonly string[];
  /** The attributes that mean nothing without a flag on the file that Node cannot set. */
  readonly unsettableAttributes: readonly string[];
  /** Whether the usual volume takes names for the same that differ in case or in how accents are stored. */
  readonly foldsNames: boolean;
  /** Whether `/proc` and GNU `cp` can reach the attributes of a path that is not UTF-8. */
  readonly hasProc: boolean;
  /** The path under which a file's resource fork is a file itself. */
  forkPath?(path: string): string;
  readonly accessLists?: AccessLists;
}

/** The program's output, or null if it fails. */
function outputOf(program: string, flags: string, path: string, input?: string): string | null {
  // Few runs need this module, and it is slow to load.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const { status, stdout } = spawnSync(program, [flags, absolutePath(path)], { input, encoding: "utf8" });
  return status === 0 ? stdout : null;
}

/** The full paths are Apple's programs even where GNU's come first on the PATH. */
const MAC_ACCESS_LISTS: AccessLists = {
  read(path) {
    const lines = outputOf("/bin/ls", "-ldeq", path)?.split("\n").slice(1);
    return lines?.flatMap((line) => /^ *\d+: (.*)/.exec(line)?.[1] ?? []) ?? null;
  },
  write(path, entries) {
    // ls prints "user:ann lee inherited allow read", which chmod takes as "user:ann lee:allow:read,inherited".
    const lines = entries.map((entry) =>
      entry.replace(
        /( inherited)? (allow|deny) (\S*)$/,
        (_, inherited, verb, rights) => `:${verb}:${rights}${inherited ? ",inherited" : ""}`,
      ),
    );
    outputOf("/bin/chmod", lines.length > 0 ? "-E" : "-N", path, lines.join("\n") || undefined);
  },
  forbidsRemoval: (entry) => / deny (\S*,)?delete(,\S*)?$/.test(entry),
};

const MAC: System = {
  attributePrefix: "",
  usesMacAttributes: true,
  ownAttributes: ["com.apple.provenance", "com.apple.macl", "com.apple.rootless"],
  unsettableAttributes: ["com.apple.decmpfs"],
  foldsNames: true,
  hasProc: false,
  forkPath: (path) => `${path}/..namedfork/rsrc`,
  accessLists: MAC_ACCESS_LISTS,
};

const LINUX: System = {
  attributePrefix: "user.",
  usesMacAttributes: false,
  ownAttributes: ["security.ima", "security.evm"],
  unsettableAttributes: [],
  foldsNames: false,
  hasProc: true,
};

export const SYSTEM: System = process.platform === "darwin" ? MAC : LINUX;

// On exFAT, FAT and some shares, macOS takes `._NAME` for a part of NAME. It moves and deletes the two together, and
// deletes an old `._NAME` when NAME is made or replaced. Our plans treat them as two files.

export function isHeaderName(path: string): boolean {
  return basename(path).startsWith("._");
}

const probedVolumes = new Map<number | undefined, boolean>();

/** Whether the volume is of that kind. It is found by trying in `folder`, since the kind's name does not tell for a share. */
export function tiesHeaders(folder: string): boolean {
  const volume = statOf(folder)?.dev;
  if (probedVolumes.has(volume)) return probedVolumes.get(volume) === true;
  const probe = temporaryPath(folder);
  ifAllowed(() => {
    for (const path of [probe, headerOf(probe)]) writeFileSync(systemPath(path), "");
    unlinkSync(systemPath(probe));
    probedVolumes.set(volume, !linkStatOf(headerOf(probe)));
  });
  discard(probe);
  return probedVolumes.get(volume) === true;
}

/** Runs `work`, which makes, renames or removes the files at `paths`, and leaves their `._` files as they are. */
export function sparingHeaders<T>(paths: readonly string[], work: () => T): T {
  const spared: [header: string, aside: string][] = [];
  try {
    for (const path of paths) {
      const header = headerOf(path);
      if (isHeaderName(path) || !linkStatOf(header)?.isFile() || !tiesHeaders(dirname(path))) continue;
      // This is no temporary name, since nobody may take the user's header for a leftover to delete.
      const aside = join(dirname(path), `._zipfork-kept-${Math.random().toString(36).slice(2, 10)}`);
      renameSync(systemPath(header), systemPath(aside));
      spared.push([header, aside]);
    }
    return work();
  } finally {
    for (const [header, aside] of spared) renameSync(systemPath(aside), systemPath(header));
  }
}

/** Renames one file or folder, and nothing else. */
export function renameAlone(from: string, to: string): void {
  sparingHeaders([from, to], () => renameSync(systemPath(from), systemPath(to)));
}
