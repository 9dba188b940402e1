// Reads each `._` entry, removes the routine ones, and hands the others to header-planner.ts.

import { macosTarget } from "../../archive/conventions.js";
import { headerState, isSmall, loadMetadata, type Probed, probe } from "../../archive/probe.js";
import { folderOf, toNfc } from "../../base/paths.js";
import { pause } from "../../base/pause.js";
import { type Loaded, SMALL_ENTRY } from "../../containers/container.js";
import { isRoutineHeader } from "../../formats/apple/routine-header.js";
import type { Draft } from "./draft.js";
import type { EarlierHeaders, HeaderPlanner } from "./header-planner.js";

export async function planHeaders(draft: Draft, candidates: readonly number[]): Promise<void> {
  const { container, context } = draft.archive;
  const earlier = earlierHeaders(draft, candidates);
  let planner: HeaderPlanner | undefined;
  for await (const probed of probe(container, withoutUnreachable(draft, candidates), context)) {
    for (const at of removeRoutine(draft, probed, earlier)) {
      planner ??= new (await import("./header-planner.js")).HeaderPlanner(draft, earlier);
      const index = probed.indices[at] as number;
      const start = probed.loaded[at] as Loaded;
      const needsRest = !isSmall(container, index) && ["header", "damaged"].includes(headerState(start));
      await planner.plan(index, needsRest ? await loadMetadata(container, index, context) : start);
      await pause();
    }
  }
}

/** A header whose file is in a folder that cannot be listed only seems to be an orphan, and is left alone. */
function withoutUnreachable(draft: Draft, candidates: readonly number[]): readonly number[] {
  const unread = new Set(draft.unread.flatMap(({ path, code }) => (code === "io.read" && path !== null ? [path] : [])));
  if (unread.size === 0) return candidates;
  return candidates.filter((index) => {
    let path = toNfc(macosTarget(draft.paths.at(index)));
    while (path !== "" && !unread.has(path)) path = folderOf(path).slice(0, -1);
    if (path !== "") draft.keepHeader(index);
    return path === "";
  });
}

function earlierHeaders(draft: Draft, candidates: readonly number[]): EarlierHeaders {
  const earlier = new Map<number, number[]>();
  for (const index of candidates) {
    const last = draft.archive.container.replacedBy?.(index);
    if (last !== undefined && !earlier.get(last)?.push(index)) earlier.set(last, [index]);
  }
  return earlier;
}

/** Removes the headers that need no closer look, and returns the places of the others. */
function removeRoutine(draft: Draft, { indices, loaded }: Probed, earlier: EarlierHeaders): number[] {
  const { container, context } = draft.archive;
  const largest = draft.selection.keepsOnlyContent ? Math.min(SMALL_ENTRY, context.limits.headerSize) : -1;
  const others: number[] = [];
  let routine: Loaded | undefined;
  for (let at = 0; at < indices.length; at++) {
    const index = indices[at] as number;
    const bytes = loaded[at];
    if (
      container.size(index) <= largest &&
      !earlier.has(index) &&
      (bytes === routine || (bytes instanceof Uint8Array && isRoutineHeader(bytes)))
    ) {
      draft.remove(index, "headers");
      routine = bytes;
    } else others.push(at);
  }
  return others;
}
