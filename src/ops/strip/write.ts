import { placesOf } from "../../base/bytes.js";
import { copySource, type Sink } from "../../base/sink.js";
import { readRange, type Source } from "../../base/source.js";
import { formatSize } from "../../base/words.js";
import { TarContainer } from "../../containers/tar/container.js";
import { rewriteTar } from "../../containers/tar/rewrite.js";
import { ZipContainer } from "../../containers/zip/container.js";
import { rewriteZip } from "../../containers/zip/rewrite.js";
import { toLiveForm } from "../../formats/attributes/quarantine.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { type Target, withDestination } from "../write/destination.js";
import { NAMES_AS_THEY_ARE } from "../write/name-styles.js";
import { Namer } from "../write/namer.js";
import type { Draft } from "./draft.js";

function copyAll(source: Source, draft: Draft, sink: Sink): Promise<void> {
  return copySource(source, sink, (at) => draft.archive.context.progress("writing", at, source.size));
}

/** Whether other tools would misread the archive as it stands, so that even a clean one is worth rewriting. */
function needsRepair({ salvaged, end, directory, count }: ZipContainer): boolean {
  if (salvaged || end.wrapped || (!end.zip64 && count > 0xffff)) return true;
  return directory.large.some((index) => directory.hasWrappedSize(index));
}

/** Writes a ZIP or tar with its edits. With nothing to change, the output is the input. */
export async function writeArchive(draft: Draft, sink: Sink): Promise<void> {
  const { container } = draft.archive;
  if (container instanceof TarContainer) {
    return draft.changed || container.index.length === null
      ? rewriteTar(container, draft, sink)
      : copyAll(container.file, draft, sink);
  }
  const zip = container as ZipContainer;
  if (!draft.changed && !needsRepair(zip)) return copyAll(zip.source, draft, sink);
  const strayBytes = await rewriteZip(zip, draft, sink);
  if (strayBytes === 0) return;
  draft.warn(
    "archive.stray-bytes",
    null,
    `${formatSize(strayBytes)} that belonged to no entry, perhaps deleted data, were left out`,
  );
}

async function dataOf(draft: Draft, index: number): Promise<Source> {
  return (await draft.replaced.get(index)?.()) ?? ((await draft.archive.container.slice(index)) as Source);
}

function warnOfUncopied(draft: Draft, index: number, xattrs: readonly Xattr[]): void {
  if (xattrs.length === 0) return;
  draft.warn(
    "output.dropped",
    draft.paths.at(index),
    `the copy lacks its native attributes: ${xattrs.map(({ name }) => name).join(", ")}`,
  );
}

/** Copies the files of a folder that stay, with their native attributes. */
function writeFiles(draft: Draft, kept: readonly number[], target: Target): Promise<void> {
  const { container, context } = draft.archive;
  return withDestination(target, context.engine, async (destination) => {
    const namer = new Namer(destination.rules, NAMES_AS_THEY_ARE);
    for (const [done, index] of kept.entries()) {
      const [kind, stored] = [container.kind(index), draft.paths.at(index)];
      context.progress("writing", done, kept.length);
      if (kind === "special") {
        draft.warn("entry.special", stored, "it is a device, pipe or socket, and is not copied");
        continue;
      }
      const { paths, problem } =
        kind === "directory" ? namer.placeFolder(stored, () => []) : namer.placeFile(stored, (name) => [name]);
      if (problem) draft.warn(problem.code, stored, problem.message);
      const { mode, modified } = container.stat(index);
      const data = await dataOf(draft, index);
      await destination.add({
        path: paths[0] ?? "",
        kind,
        mode,
        modified,
        size: data.size,
        chunks: readRange(data, 0, data.size),
      });
      const xattrs = container.xattrs(index).map(toLiveForm);
      if (xattrs.length > 0)
        warnOfUncopied(draft, index, (await destination.setXattrs?.(paths[0] ?? "", xattrs)) ?? xattrs);
    }
  });
}

export function keptEntries({ removed }: Draft): number[] {
  return placesOf(0, removed);
}

export async function writeStripped(draft: Draft, target: Target): Promise<void> {
  const { container } = draft.archive;
  if (container instanceof ZipContainer || container instanceof TarContainer)
    return writeArchive(draft, target as Sink);
  const kept = keptEntries(draft);
  if (container.format === "folder" || kept.length > 1 || typeof target !== "function")
    return writeFiles(draft, kept, target);
  for (const index of kept) {
    await copyAll(await dataOf(draft, index), draft, target);
    warnOfUncopied(draft, index, container.xattrs(index));
  }
}
