// Writes the cleaned copy of files that lie apart, as those of a folder do.

import { placesOf } from "../../base/bytes.js";
import { toNfc } from "../../base/paths.js";
import { readRange, type Source } from "../../base/source.js";
import { toLiveForm } from "../../formats/attributes/quarantine.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { concernsOneFile, type OutputFile, type Target, withDestination } from "../output/destination.js";
import { NAMES_AS_THEY_ARE, Namer } from "../output/namer.js";
import { attributesOfCopy } from "./disk-attributes.js";
import type { Draft } from "./draft.js";

async function dataOf(draft: Draft, index: number): Promise<Source> {
  return (await draft.replaced.get(index)?.()) ?? ((await draft.archive.container.slice(index)) as Source);
}

function warnOfUncopied(draft: Draft, index: number, xattrs: readonly Xattr[]): void {
  if (xattrs.length === 0) return;
  const path = draft.paths.at(index);
  const message = `the copy lacks its native attributes: ${xattrs.map(({ name }) => name).join(", ")}`;
  if (draft.onDisk.inCopy.withContent.has(index))
    draft.leaveUnread(path, { code: "output.content-dropped", message }, "error");
  else draft.warn("output.dropped", path, message);
}

/** Copies the files of a folder that stay, with those of their native attributes that stay. */
export function writeFiles(draft: Draft, kept: readonly number[], target: Target): Promise<void> {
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
      const stored = draft.patch?.(index)?.name?.replace(/\/$/, "") ?? nameOnDisk ?? draft.paths.at(index);
      const kind = container.kind(index);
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
      const newMode = draft.patch?.(index)?.mode;
      const file: OutputFile = {
        path: paths[0] ?? "",
        kind,
        mode: newMode === undefined ? mode : newMode & 0o7777,
        modified,
        ...(draft.options.also?.includes("time-zone") && { hidesTimeZone: true }),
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
      const xattrs = (await attributesOfCopy(draft, index)).map(toLiveForm);
      if (xattrs.length > 0)
        warnOfUncopied(draft, index, (await destination.setXattrs?.(paths[0] ?? "", xattrs)) ?? xattrs);
    }
  });
}

/** One stream of bytes has no place for the attributes that stay. */
export async function warnOfLostAttributes(draft: Draft): Promise<void> {
  for (const index of placesOf(0, draft.removed)) warnOfUncopied(draft, index, await attributesOfCopy(draft, index));
}
