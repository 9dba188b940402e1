// The metadata of the conventions other than `._`. It stays unless the user asks for it to go.
import { isDotUnderscore, isSidecarFolder } from "../../archive/conventions.js";
import { complainTo, sidecarOrigin } from "../../archive/origins.js";
import { loadMetadata } from "../../archive/probe.js";
import type { Sidecar } from "../../archive/sidecars.js";
import { placesOf } from "../../base/bytes.js";
import type { Loss } from "../../base/error-details.js";
import { toNfc } from "../../base/paths.js";
import { isPrivateXattr } from "../../formats/attributes/topics.js";
import type { DataBeside } from "../guard/data.js";
import { guard, lossOf } from "../guard/guard.js";
import type { Draft } from "./draft.js";
import { removeEmptied } from "./names.js";

const STAYS_WHOLE = "its sidecar has content, and stays whole, with private attributes; audit shows it";

export async function planSidecars(draft: Draft): Promise<void> {
  const { slots, sidecarsAt } = await draft.archive.pairing();
  const isAsked = draft.options.also?.includes("sidecars");
  const [kept, unwanted] = [new Set<number>(), new Set<number>()];
  for (const slot of slots) {
    const all = sidecarsAt(slot);
    const older = all.filter(({ index }) => !isDotUnderscore(draft.paths.at(index)) && !draft.removed[index]);
    const [first] = older;
    if (!first) continue;
    const data = all[0]?.index === slot ? draft.dataFor(first.target, first.index) : draft.dataAt(slot);
    const { loss, isPrivate } = isAsked ? await examine(draft, older, data) : { loss: null, isPrivate: false };
    // One file's sidecars stay together, since its fork is of no use without its type code.
    const stays = !isAsked || (loss !== null && draft.selection.keeps(["content", "forks"]));
    // Beside a file that was named by itself, a table also describes files that are no part of the input.
    for (const { index, isRecord } of older)
      (stays || (isRecord && draft.archive.format === "file") ? kept : unwanted).add(index);
    if (!stays) draft.lose(loss);
    else if (isPrivate) draft.warn("strip.private-content", data.path, STAYS_WHOLE);
  }
  for (const index of kept) draft.keptMetadata.add(index);
  draft.remaining[isAsked ? "headers" : "sidecars"] += kept.size;
  for (const index of unwanted) if (!kept.has(index)) draft.remove(index, "sidecars");
  if (!isAsked) return;
  const staying = placesOf(0, draft.removed);
  const isFolder = (index: number): boolean =>
    draft.archive.container.kind(index) === "directory" && isSidecarFolder(draft.paths.at(index));
  removeEmptied(
    draft,
    staying.filter(isFolder),
    staying.filter((index) => !isFolder(index)),
  );
}

/** What one file loses without its sidecars, and whether they hold private attributes. */
async function examine(
  draft: Draft,
  sidecars: readonly Sidecar[],
  data: DataBeside,
): Promise<{ loss: Loss | null; isPrivate: boolean }> {
  const { container, context } = draft.archive;
  const complain = complainTo(draft.diagnostics, toNfc(data.path));
  let loss: Loss | null = null;
  let isPrivate = false;
  for (const sidecar of sidecars) {
    const { index } = sidecar;
    const loaded = sidecar.loaded ?? (await loadMetadata(container, index, context));
    const origin = sidecarOrigin(sidecar, draft.paths.at(index), loaded, container.size(index), context, complain);
    loss ??= lossOf(await guard(origin, data), data.path);
    isPrivate ||= origin.metadata.xattrs.some(({ name }) => isPrivateXattr(name));
  }
  return { loss, isPrivate };
}
