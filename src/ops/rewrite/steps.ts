// The steps that make a draft, in their order. They are the same for an input and for each input inside it.
import type { Archive } from "../../archive/archive.js";
import { placesOf } from "../../base/bytes.js";
import { pause } from "../../base/pause.js";
import type { EntryRole } from "../../containers/container.js";
import { settleSeals } from "../seals/settle.js";
import { Draft, type PlanJob } from "./draft.js";
import { planOwners, planStrayBytes } from "./facts.js";
import { planHeaders } from "./headers.js";
import { planInnerEntries, UNASKED } from "./inner.js";
import { planByName, removeMacosxFolders } from "./names.js";
import { planBsdRecords, planNative } from "./native.js";
import { Selection, type StripOptions } from "./selection.js";
import { planSidecars } from "./sidecars.js";
import { planWrapper } from "./wrapper.js";

/** Adds an operation's own edits to a draft that has those of cleaning. It is called for each inner input too. */
export type MoreEdits = (draft: Draft) => Promise<void>;

/** A Mac file inside an archive is one of that archive's files, so it is never removed. */
async function planInnerMacFile(draft: Draft, role: EntryRole, isGlance: boolean): Promise<void> {
  if (role.is === "wrapper") await planWrapper(draft, role, isGlance);
  else if (role.is === "header") draft.remaining.wrappers++;
}

async function planEntries(draft: Draft, role: EntryRole | undefined, isInsideGlance: boolean): Promise<void> {
  const { archive, options } = draft;
  const unsettled = await planByName(draft);
  await planHeaders(draft, unsettled.headers);
  removeMacosxFolders(draft, unsettled);
  if (unsettled.hasOlderSidecarNames || (await archive.container.roles?.())?.size) await planSidecars(draft);
  await planNative(draft);
  if (options.also?.includes("owner")) await planOwners(draft);

  const isGlance = !options.nested && (isInsideGlance || draft.changed);
  if (role && role.is !== "header") await planWrapper(draft, role, isGlance);
  await planInnerEntries(draft, unsettled.namedAsArchives, isGlance);
  planBsdRecords(draft);
  if (!draft.changed) await planStrayBytes(draft);
}

function countKeptFiles({ archive: { container }, removed, removedCount, keptMetadata }: Draft): number {
  const folders = placesOf(0, container.sizes).filter(
    (index) => !removed[index] && container.kind(index) === "directory",
  );
  return container.count - removedCount - folders.length - keptMetadata.size;
}

async function draftOne(
  archive: Archive,
  job: PlanJob,
  isGlance: boolean,
  more: MoreEdits | undefined,
): Promise<Draft> {
  const draft = new Draft(archive, job);
  const role = await archive.ownRole();
  await (role && archive.depth > 0 ? planInnerMacFile(draft, role, isGlance) : planEntries(draft, role, isGlance));
  await pause();
  await more?.(draft);
  await pause();
  await settleSeals(draft);
  if (draft.changed) draft.objections.push(...((await archive.container.rewriter?.objections(draft)) ?? []));
  // A wrapper is in `keptMetadata`, but still counts as a file.
  draft.summary.keptFiles = countKeptFiles(draft) + (role && role.is !== "header" ? 1 : 0);
  if (draft.changed && draft.summary.keptFiles + draft.keptMetadata.size === 0)
    draft.warn("strip.empty", null, "the result is empty: there was nothing but Mac metadata");
  return draft;
}

export async function draftPlan(archive: Archive, options: StripOptions, more?: MoreEdits): Promise<Draft> {
  const job: PlanJob = {
    options,
    selection: await Selection.from(options),
    allowance: { ...UNASKED },
    draft: (inner, isGlance) => draftOne(inner, job, isGlance, more),
  };
  return job.draft(archive, false);
}
