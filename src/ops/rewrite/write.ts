import { placesOf } from "../../base/bytes.js";
import { UnsupportedError, UsageError } from "../../base/errors.js";
import { toNfc } from "../../base/paths.js";
import type { Sink } from "../../base/sink.js";
import { readRange, type Source } from "../../base/source.js";
import { toLiveForm } from "../../formats/attributes/quarantine.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { asXattrs } from "../../formats/metadata.js";
import { concernsOneFile, type OutputFile, type Target, withDestination } from "../write/destination.js";
import { NAMES_AS_THEY_ARE } from "../write/name-styles.js";
import { Namer } from "../write/namer.js";
import type { Draft } from "./draft.js";

export const READ_ONLY = "zipfork reads this kind of input, but cannot write it";

export function writesFiles({ archive: { container }, removedCount }: Draft): boolean {
  return !!container.hasSeparateFiles && (!container.rewriter || container.count - removedCount > 1);
}

/** Has the container write itself with the draft's edits, as one stream of bytes. */
export async function writeArchive(draft: Draft, sink: Sink): Promise<void> {
  const { rewriter } = draft.archive.container;
  if (!rewriter) throw new UnsupportedError("input.read-only", READ_ONLY, {}, "pack");
  for (const { code, message } of await rewriter.write(draft, sink)) draft.warn(code, null, message);
}

async function nativeXattrs(draft: Draft, index: number): Promise<Xattr[]> {
  const { native } = draft.archive.container;
  const metadata = native?.removal === "none" && native.has(index) && (await native.read(index))?.metadata;
  return metadata ? asXattrs(metadata) : [];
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
    const alreadyNamed = new Set(draft.unread.map(({ path }) => path));
    const holderOf = (index: number): number | undefined =>
      draft.replaced.has(index) ? undefined : container.sharedData?.(index)?.holder;
    const isLink = (index: number): boolean => (holderOf(index) ?? index) !== index;
    const isCopied = (index: number): boolean => !isLink(index) && !draft.replaced.has(index);
    destination.disk?.checkRoom(kept.reduce((sum, index) => (isCopied(index) ? sum + container.size(index) : sum), 0));
    // Where each file with several names was copied to.
    const copies = new Map<number | undefined, string>();
    for (const [done, index] of kept.entries()) {
      const { mode, modified, nameOnDisk } = container.stat(index);
      const [kind, stored] = [container.kind(index), draft.patch?.(index)?.name ?? nameOnDisk ?? draft.paths.at(index)];
      context.progress("writing", done, kept.length);
      if (kind === "special") {
        draft.warn("entry.special", stored, "it is a device, pipe or socket, and is not copied");
        continue;
      }
      const { paths, problem } =
        kind === "directory" ? namer.placeFolder(stored, () => []) : namer.placeFile(stored, (name) => [name]);
      if (problem) draft.warn(problem.code, stored, problem.message);
      const holder = holderOf(index);
      const copy = copies.get(holder);
      if (copy && (await destination.disk?.link(paths[0] ?? "", copy))) continue;
      const data = await dataOf(draft, index);
      const file: OutputFile = {
        path: paths[0] ?? "",
        kind,
        mode,
        modified,
        size: data.size,
        chunks: readRange(data, 0, data.size),
        onProblem: ({ code, message }) => draft.warn(code, stored, message),
      };
      try {
        await destination.add(file);
        if (holder !== undefined) copies.set(holder, file.path);
      } catch (error) {
        if (!concernsOneFile(error)) throw error;
        const path = toNfc(draft.paths.at(index));
        if (!alreadyNamed.has(path)) draft.leaveUnread(path, error, "error");
        continue;
      }
      const xattrs = (await nativeXattrs(draft, index)).map(toLiveForm);
      if (xattrs.length > 0)
        warnOfUncopied(draft, index, (await destination.setXattrs?.(paths[0] ?? "", xattrs)) ?? xattrs);
    }
  });
}

export async function writeDraft(draft: Draft, target: Target): Promise<void> {
  const { hasSeparateFiles } = draft.archive.container;
  if (hasSeparateFiles && (writesFiles(draft) || typeof target !== "function"))
    return writeFiles(draft, placesOf(0, draft.removed), target);
  if (typeof target !== "function")
    throw new UsageError("usage.target", "a cleaned archive is one file, so it needs a Sink");
  await writeArchive(draft, target);
  for (const index of hasSeparateFiles ? placesOf(0, draft.removed) : [])
    warnOfUncopied(draft, index, await nativeXattrs(draft, index));
}
