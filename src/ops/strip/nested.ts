import type { Archive } from "../../archive/archive.js";
import { openNested } from "../../archive/open.js";
import { looksLikeArchive } from "../../archive/recognise.js";
import { entrySource } from "../../archive/wrappers.js";
import { expected, settle, ZipforkError } from "../../base/errors.js";
import { toNfc } from "../../base/paths.js";
import { pull } from "../../base/sink.js";
import type { Source } from "../../base/source.js";
import { batches } from "../../base/spans.js";
import type { Draft, StripSummary } from "./draft.js";
import { writeArchive } from "./write.js";

export const ARCHIVE_NAME = /\.(?:zip|tar|tgz|tar\.gz|jar|war|aar|apk|ipa|epub|cbz|kmz|whl|xpi|vsix|nupkg)$/i;
const SMALLEST_ARCHIVE = 22;
/** Without `nested`, looking inside is a courtesy that must not slow a raw copy. This much is done unasked. */
const UNASKED = { files: 256, bytes: 32 * 2 ** 20 } as const;

export type PlanInner = (archive: Archive) => Promise<Draft>;

/** Every file that stays, or without `nested` the first few and those that are named as archives. */
function worthALook({ archive: { container }, options, removed, replaced }: Draft, named: readonly number[]): number[] {
  const mayBeArchive = (index: number): boolean =>
    !removed[index] &&
    !replaced.has(index) &&
    container.size(index) >= SMALLEST_ARCHIVE &&
    container.kind(index) === "file";
  const files: number[] = [];
  let next = 0;
  for (; next < container.count && (options.nested || files.length < UNASKED.files); next++)
    if (mayBeArchive(next)) files.push(next);
  return files.concat(named.filter((index) => index >= next && mayBeArchive(index)));
}

async function findArchives(draft: Draft, named: readonly number[]): Promise<number[]> {
  const { container, context } = draft.archive;
  const files = worthALook(draft, named);
  const archives: number[] = [];
  for (const batch of batches(files, (index) => Math.min(container.size(index), 8192))) {
    (await container.heads(batch)).forEach((head, at) => {
      const index = batch[at] as number;
      if (head instanceof Uint8Array ? looksLikeArchive(head, context) : ARCHIVE_NAME.test(draft.paths.at(index)))
        archives.push(index);
    });
  }
  return archives;
}

/** Cleans the archives inside this one with `nested`, and otherwise says which of them need it. */
export async function planNested(
  draft: Draft,
  named: readonly number[],
  depth: number,
  planInner: PlanInner,
): Promise<void> {
  const { container, context } = draft.archive;
  let allowance = draft.options.nested ? Number.POSITIVE_INFINITY : UNASKED.bytes;
  for (const index of await findArchives(draft, named)) {
    const path = toNfc(draft.paths.at(index));
    // It is opened again for writing, so that no more than one is held at a time.
    const withInner = async <T>(use: (inner: Draft) => Promise<T>): Promise<T | null> => {
      const archive = await openNested(await entrySource(container, index, context), path, depth + 1, context);
      return (
        archive &&
        planInner(archive)
          .then(use)
          .finally(() => archive.close())
      );
    };
    allowance -= container.size(index);
    if (allowance < 0) {
      draft.warn("strip.nested", path, "it is an archive, and was not looked into; --nested cleans it");
      continue;
    }
    const looking = withInner(async (inner) => inner);
    const inner = await (draft.options.nested ? settle(looking) : looking.catch(expected));
    if (inner instanceof ZipforkError) {
      draft.warn("strip.nested", path, `it stays as it is, since it could not be looked into: ${inner.message}`);
    } else if (inner && draft.options.nested) {
      absorb(draft, inner, path);
      if (!inner.changed) continue;
      draft.summary.nestedArchives++;
      const rewrite = (again: Draft): Promise<Source> => context.spool(pull((sink) => writeArchive(again, sink)));
      draft.replaced.set(index, async () => (await withInner(rewrite)) ?? entrySource(container, index, context));
    } else if (inner?.changed || inner?.diagnostics.some(({ code }) => code === "strip.nested")) {
      draft.warn("strip.nested", path, "it is an archive with Mac metadata of its own; --nested cleans it");
    }
  }
}

function absorb(draft: Draft, inner: Draft, path: string): void {
  const within = (innerPath: string | null): string => (innerPath === null ? path : `${path}!/${innerPath}`);
  for (const diagnostic of inner.diagnostics) draft.diagnostics.push({ ...diagnostic, path: within(diagnostic.path) });
  for (const [innerPath, reason] of inner.losses) draft.losses.set(within(innerPath), reason);
  for (const objection of inner.objections) draft.objections.push(`${path}: ${objection}`);
  for (const kind of Object.keys(inner.summary) as (keyof StripSummary)[]) {
    if (kind !== "keptFiles") draft.summary[kind] += inner.summary[kind];
  }
}
