import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { placesOf } from "../base/bytes.js";
import { IoError, UsageError } from "../base/errors.js";
import { baseName, tidyPath } from "../base/paths.js";
import { copySource } from "../base/sink.js";
import { readExactly } from "../base/source.js";
import type { Files } from "../containers/files/source-list.js";
import type { Draft } from "../ops/strip/draft.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { changeFiles, type FileChanges, type Rewrite, rehearseChanges } from "./change-files.js";
import { realPath, systemPath } from "./disk.js";
import type { DiskFile } from "./disk-file.js";
import { DiskSeals } from "./disk-seals.js";
import { FileSource } from "./file-source.js";
import { reading } from "./io-errors.js";
import { IS_LINK, linkBeyond } from "./links.js";
import { archiveFile, checkUnchanged, diskFilesOf } from "./open.js";
import { SECOND_READERS } from "./second-opinion.js";

function notOnDisk(): UsageError {
  return new UsageError(
    "usage.in-place",
    "only a file or folder can be cleaned in place, and not a stream or a ZIP in parts",
  );
}

async function checkRewritten(temporary: string, draft: Draft): Promise<void> {
  const written = new FileSource(temporary, statSync(systemPath(temporary))).keepOpen();
  await draft.archive.container.rewriter?.check(draft, written, SECOND_READERS).finally(() => written.close());
}

function archiveRewrite(plan: StripPlan): Rewrite {
  const original = archiveFile(plan.draft.archive);
  if (!original) throw notOnDisk();
  return { original, produce: (sink) => plan.write(sink), check: (temporary) => checkRewritten(temporary, plan.draft) };
}

/** A symbolic link's new data is its new target. */
function fileRelinks({ replaced }: Draft, files: Files<DiskFile>): FileChanges["relinks"] {
  return [...replaced].flatMap(([index, newData]) => {
    const { kind, path } = files.at(index) as DiskFile;
    const target = (): Promise<Uint8Array> => newData().then((data) => readExactly(data, 0, data.size));
    return kind === "symlink" ? [{ path, target }] : [];
  });
}

function fileRewrites({ replaced }: Draft, files: Files<DiskFile>): Rewrite[] {
  return [...replaced]
    .filter(([index]) => files.at(index)?.kind !== "symlink")
    .map(([index, newData]) => {
      const original = files.at(index)?.source;
      if (!(original instanceof FileSource)) throw notOnDisk();
      return { original, produce: async (sink) => copySource(await newData(), sink) };
    });
}

/** A file that only moves with its folder needs no renaming of its own. */
function fileRenames({ patch, removed, paths }: Draft, files: Files<DiskFile>): FileChanges["renames"] {
  return (patch ? placesOf(0, removed) : []).flatMap((index) => {
    const name = baseName(tidyPath(patch?.(index)?.name ?? paths.at(index)));
    if (name === baseName(paths.at(index))) return [];
    const { path } = files.at(index) as DiskFile;
    return [{ path, to: join(dirname(path), name) }];
  });
}

/** The sidecars of a file that was named are found by us, so no link may lead the change to another place. */
function checkNoLinks({ rewrites, removals }: FileChanges, named: string): void {
  const own = realPath(named);
  const paths = [...rewrites.map(({ original }) => original.path), ...removals.map(({ path }) => dirname(path))];
  for (const path of paths) {
    const link = path === own ? undefined : linkBeyond(named, path);
    if (link !== undefined) throw new IoError("io.write", `${link} is ${IS_LINK}; nothing was changed`, { path: link });
  }
}

async function checkNotRefused(plan: StripPlan, seals: DiskSeals): Promise<void> {
  const { draft } = plan;
  if (!draft.options.force) draft.objectionsOnDisk = await seals.objectionsTo(plan);
  const refusal = plan.refusalInPlace;
  if (!refusal) return;
  // A refusal that rests on a file which has changed since says nothing about the file.
  checkUnchanged(draft.archive);
  throw refusal;
}

/** Null for a clean input. */
async function changesFor(plan: StripPlan, seals: DiskSeals): Promise<FileChanges | null> {
  await checkNotRefused(plan, seals);
  const { draft } = plan;
  const [files, openFile] = [diskFilesOf(draft.archive), archiveFile(draft.archive)];
  if (!plan.changed) return null;
  const changes: FileChanges = {
    rewrites: files ? fileRewrites(draft, files) : [archiveRewrite(plan)],
    removals: files ? placesOf(1, draft.removed).map((index) => files.at(index) as DiskFile) : [],
    relinks: files ? fileRelinks(draft, files) : [],
    renames: files ? fileRenames(draft, files) : [],
    openFile,
    force: draft.options.force === true,
    warn: (code, message) => draft.warn(code, null, message),
  };
  if (files && openFile) reading(() => checkNoLinks(changes, openFile.path));
  return changes;
}

/**
 * Carries out a plan on the input itself. An archive is either left as it was or wholly replaced. In a folder, every
 * new file is written before the first is replaced or deleted. A clean input is not touched. The inputs of one run
 * may share `seals`, so that each folder above them is looked at once.
 */
export async function writeInPlace(plan: StripPlan, seals = new DiskSeals()): Promise<void> {
  const changes = await changesFor(plan, seals);
  if (changes) await changeFiles(changes);
}

/** Fails wherever `writeInPlace` would, but changes nothing. */
export async function rehearseInPlace(plan: StripPlan, seals = new DiskSeals()): Promise<void> {
  const changes = await changesFor(plan, seals);
  if (changes) await rehearseChanges(changes);
}
