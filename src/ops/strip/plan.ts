import type { Archive } from "../../archive/archive.js";
import { placesOf } from "../../base/bytes.js";
import type { Diagnostic } from "../../base/diagnostics.js";
import { ContentLossError, UsageError } from "../../base/errors.js";
import { toNfc } from "../../base/paths.js";
import { looseRole } from "../../containers/files/file-list.js";
import { TarContainer } from "../../containers/tar/container.js";
import { ZipContainer } from "../../containers/zip/container.js";
import { brokenSignature } from "../../containers/zip/signatures.js";
import { surveyZip } from "../../containers/zip/survey.js";
import { callersTarget } from "../write/callers-target.js";
import type { Target } from "../write/destination.js";
import { Draft, type StripSummary } from "./draft.js";
import { planHeaders } from "./headers.js";
import { removeEmptyFolders, sortEntries } from "./junk.js";
import { planNested } from "./nested.js";
import { contentRefusal, type Loss } from "./refusal.js";
import { Selection, type StripOptions } from "./selection.js";
import { planTarRecords } from "./tar-records.js";
import { planWrapper } from "./wrapper.js";
import { keptEntries, writeStripped } from "./write.js";

/** What `strip` will do to one input, which is also its dry run. */
export class StripPlan {
  /** @internal */
  readonly draft: Draft;

  /** @internal */
  constructor(draft: Draft) {
    this.draft = draft;
  }

  /** Whether there is anything to remove. */
  get changed(): boolean {
    return this.draft.changed;
  }

  get summary(): Readonly<StripSummary> {
    return this.draft.summary;
  }

  /** Writing may add to these. */
  get diagnostics(): readonly Diagnostic[] {
    return this.draft.diagnostics;
  }

  /** The files that are of no use without what goes. */
  get losses(): Loss[] {
    return [...this.draft.losses].map(([path, reason]) => ({ path, reason }));
  }

  /** What `write` would throw, or null if it may go ahead. */
  get refusal(): ContentLossError | null {
    const { options, losses, objections } = this.draft;
    if (options.force) return null;
    if (objections.length > 0)
      return new ContentLossError("strip.signature", objections.join("; "), { losses: this.losses });
    return losses.size > 0 ? contentRefusal(this.losses) : null;
  }

  /** Whether the result is several files, as from a folder, and not one stream of bytes. */
  get writesFiles(): boolean {
    const { format } = this.draft.archive;
    return format === "folder" || (format === "file" && keptEntries(this.draft).length > 1);
  }

  /** Each entry that goes or changes. */
  *changes(): Generator<{ path: string; action: "remove" | "rewrite" }> {
    const { paths, removed, replaced, removedXattrs } = this.draft;
    for (let index = 0; index < removed.length; index++) {
      const action = removed[index] ? "remove" : replaced.has(index) || removedXattrs.has(index) ? "rewrite" : null;
      if (action) yield { path: toNfc(paths.at(index)), action };
    }
  }

  /** Writes the cleaned archive to a `Sink`. The files of a folder go to a `Destination`, or to a `Sink` as a ZIP. */
  async write(given: Target): Promise<void> {
    const target = callersTarget("write", given, this.draft.archive.context);
    const { refusal } = this;
    const { format } = this.draft.archive;
    if (refusal) throw refusal;
    if (typeof target !== "function" && format !== "folder" && format !== "file") {
      throw new UsageError(
        "usage.target",
        "a cleaned archive is one file, so it needs a Sink; extract writes to a folder",
      );
    }
    await writeStripped(this.draft, target);
  }
}

async function planOwners(draft: Draft): Promise<void> {
  const { container } = draft.archive;
  let named = 0;
  if (container instanceof ZipContainer)
    named = (await surveyZip(container)).owners.reduce((sum, { count }) => sum + count, 0);
  if (container instanceof TarContainer)
    named = container.index.members.filter(({ uid, gid, user, group }) => uid || gid || user || group).length;
  draft.removeOwners = named > 0;
  draft.summary.editedEntries += named;
}

function countKeptFiles({ archive: { container }, removed, removedCount }: Draft): number {
  const folders = placesOf(0, container.sizes).filter(
    (index) => !removed[index] && container.kind(index) === "directory",
  );
  return container.count - removedCount - folders.length;
}

async function draftPlan(archive: Archive, options: StripOptions, selection: Selection, depth: number): Promise<Draft> {
  const { container } = archive;
  const draft = new Draft(archive, options, selection);
  const sorted = sortEntries(draft);
  await planHeaders(draft, sorted.headers);
  removeEmptyFolders(draft, sorted);
  const role = container.count > 0 ? looseRole(container, 0)?.is : undefined;
  if (role === "wrapper" || role === "fork") await planWrapper(draft, 0);
  await planNested(draft, sorted.namedAsArchives, depth, (inner) => draftPlan(inner, options, selection, depth + 1));
  if (container instanceof TarContainer) planTarRecords(draft, container);
  if (options.also?.includes("owner")) await planOwners(draft);

  const broken = draft.changed && container instanceof ZipContainer ? await brokenSignature(container, draft) : null;
  if (broken) draft.objections.push(`${broken}, and cleaning would break it`);
  draft.summary.keptFiles = countKeptFiles(draft);
  if (draft.changed && draft.summary.keptFiles === 0)
    draft.warn("strip.empty", null, "the result is empty: there was nothing but Mac metadata");
  return draft;
}

/** Works out what `strip` would remove and what that would lose, and writes nothing. */
export async function planStrip(archive: Archive, options: StripOptions = {}): Promise<StripPlan> {
  return new StripPlan(await draftPlan(archive, options, await Selection.from(options), 0));
}

/**
 * Writes the input without its Mac metadata. What stays is copied raw. Rejects with a `ContentLossError`, before
 * writing anything, where a file would be of no use afterwards.
 */
export async function strip(archive: Archive, target: Target, options: StripOptions = {}): Promise<StripPlan> {
  const plan = await planStrip(archive, options);
  await plan.write(target);
  return plan;
}
