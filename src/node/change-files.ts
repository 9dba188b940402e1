// Changes a user's own files. All that can fail is tried first, so that a failure leaves them as they were.

import { renameSync, rmdirSync, symlinkSync, unlinkSync } from "node:fs";
import { dirname } from "node:path";
import type { DiagnosticCode } from "../base/codes.js";
import { ContentLossError, IoError } from "../base/errors.js";
import type { Sink } from "../base/sink.js";
import { realPath, systemPath } from "./disk.js";
import type { DiskFile } from "./disk-file.js";
import { FileSource } from "./file-source.js";
import { causeOf, systemCode, writing } from "./io-errors.js";
import { checkChangeable, publishOver } from "./publish.js";
import { FileReplacement } from "./replacement.js";
import { discard, temporaryPath } from "./temporary.js";
import { nowhereIn } from "./write-file.js";

export interface Rewrite {
  readonly original: FileSource;
  produce(sink: Sink): Promise<void>;
  /** Throws if the new file, which is at this path for now, must not replace the original. */
  check?(temporary: string): Promise<void>;
}

export interface FileChanges {
  readonly rewrites: readonly Rewrite[];
  /** Each folder comes before its contents. */
  readonly removals: readonly DiskFile[];
  /** Each within its folder, and in the same order. */
  readonly renames: readonly { readonly path: string; readonly to: string }[];
  /** The symbolic links that get new targets. */
  readonly relinks: readonly { readonly path: string; target(): Promise<Uint8Array> }[];
  /** The file that the input holds open. */
  readonly openFile: FileSource | undefined;
  /** Whether to go ahead although a new file lacks the old one's owner, group, mode, access list or attributes. */
  readonly force: boolean;
  warn(code: DiagnosticCode, message: string): void;
}

function checkNothingLost({ original, lost }: FileReplacement, { force, warn }: FileChanges): void {
  if (lost.length === 0) return;
  const code = "strip.file-access";
  if (force) warn(code, `${original.path} could not keep ${lost.join(", ")}`);
  else throw new ContentLossError(code, `replacing ${original.path} would lose ${lost.join(", ")}`, { losses: [] });
}

function removeAll(removals: readonly DiskFile[]): void {
  for (const [done, { name, path, kind }] of removals.toReversed().entries()) {
    try {
      (kind === "directory" ? rmdirSync : unlinkSync)(systemPath(path));
    } catch (error) {
      if (!systemCode(error)) throw error;
      const message = `${name} cannot be removed: ${causeOf(error)}; ${done} of ${removals.length} had been removed`;
      throw new IoError("io.write", message, { path: name });
    }
  }
}

/** Throws wherever `changeFiles` would before it checks the new files, and changes nothing. */
export async function rehearseChanges(changes: FileChanges): Promise<void> {
  const { rewrites, removals, relinks, renames } = changes;
  const targets = rewrites.map(({ original }) => writing(original.path, () => realPath(original.path)));
  checkChangeable([...targets, ...[...removals, ...relinks, ...renames].map(({ path }) => path)]);
  for (const { original, produce } of rewrites) {
    await produce(nowhereIn(dirname(realPath(original.path)), original.path));
    if (original.stats.uid === (process.geteuid?.() ?? 0) && original.stats.gid === (process.getegid?.() ?? 0))
      continue;
    // Only trying, on an empty file, tells whether we may give a file to that owner and group.
    const replacement = new FileReplacement(original);
    await replacement.write(async () => {}).finally(() => replacement.discard());
    checkNothingLost(replacement, changes);
  }
}

export async function changeFiles(changes: FileChanges): Promise<void> {
  const { rewrites, removals, relinks, renames } = changes;
  const replacements: FileReplacement[] = [];
  const links = relinks.map((link) => ({ ...link, temporary: temporaryPath(dirname(link.path)) }));
  try {
    for (const { original } of rewrites) replacements.push(new FileReplacement(original));
    checkChangeable([
      ...replacements.map(({ target }) => target),
      ...[...removals, ...relinks, ...renames].map(({ path }) => path),
    ]);
    for (const [at, { produce, check }] of rewrites.entries()) {
      const replacement = replacements[at] as FileReplacement;
      await replacement.write(produce);
      checkNothingLost(replacement, changes);
      await check?.(replacement.temporary);
    }
    for (const { path, target, temporary } of links) {
      const bytes = Buffer.from(await target());
      writing(path, () => symlinkSync(bytes, systemPath(temporary)));
    }
    for (const { original } of rewrites) original.checkUnchanged();
    for (const { source } of removals) if (source instanceof FileSource) source.checkUnchanged();
    if (process.platform === "win32") changes.openFile?.stopKeepingOpen();
    for (const replacement of replacements) replacement.commit();
    for (const { path, temporary } of links) writing(path, () => publishOver(temporary, path));
    removeAll(removals);
    for (const { path, to } of renames.toReversed()) writing(path, () => renameSync(systemPath(path), systemPath(to)));
  } finally {
    for (const replacement of replacements) replacement.discard();
    for (const { temporary } of links) discard(temporary);
  }
}
