import { MARK, type Mending } from "../mending.js";

const BITS = { read: 0o444, execute: 0o111, permissions: 0o777, file: 0o100644, folder: 0o040755 } as const;

function wantedMode(mending: Mending, index: number, programs: ReadonlySet<number>): number {
  const isFolder = mending.contents.isFolder(index);
  const stated = mending.headers.mode(index);
  const mode = stated & BITS.permissions ? stated : isFolder ? BITS.folder : BITS.file;
  return mode | BITS.read | (isFolder || mode & BITS.execute || programs.has(index) ? BITS.execute : 0);
}

/** Lambda runs a function as another user than the one who owns its files. */
export async function makeReadable(mending: Mending): Promise<void> {
  const { headers, contents, kind } = mending;
  const names = kind?.programs ?? [];
  const programs = new Set(headers.endingIn(names).filter((index) => names.includes(mending.name(index))));
  const entries = await mending.all(
    (index) =>
      contents.container.kind(index) !== "symlink" && wantedMode(mending, index, programs) !== headers.mode(index),
  );
  for (const index of entries) mending.modes[index] = wantedMode(mending, index, programs);
  // An entry with a mode says that it was made on Unix, where a backslash would be part of its name.
  mending.mark(
    entries.filter((index) => headers.usesBackslashes(index)),
    MARK.name,
  );
  mending.report(
    "modes",
    entries,
    'its mode does not let every user read or run it, so Lambda fails with "permission denied"',
  );
}
