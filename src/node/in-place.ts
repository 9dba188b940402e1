import { rmdirSync, unlinkSync } from "node:fs";
import { ContentLossError, IoError, UsageError } from "../base/errors.js";
import { copySource } from "../base/sink.js";
import { FileList } from "../containers/files/file-list.js";
import { TarContainer } from "../containers/tar/container.js";
import { ZipContainer } from "../containers/zip/container.js";
import type { Draft } from "../ops/strip/draft.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { keptEntries } from "../ops/strip/write.js";
import { FileSource } from "./file-source.js";
import type { DiskFile } from "./folder-input.js";
import { causeOf, systemCode } from "./io-errors.js";
import { archiveFile, open } from "./open.js";
import { checkRewrittenZip } from "./second-opinion.js";
import { replaceFile } from "./write-file.js";

function notOnDisk(): UsageError {
  return new UsageError("usage.in-place", "only an input that was named by its path can be cleaned in place");
}

async function checkRewritten(temporary: string, draft: Draft): Promise<void> {
  const { container, context } = draft.archive;
  if (container instanceof ZipContainer) return checkRewrittenZip(temporary, container, draft);
  const again = await open(temporary, { limits: context.limits });
  again.close();
  if (again.container.count !== keptEntries(draft).length) {
    throw new IoError("output.rejected", "the rewritten archive does not hold the members that it should");
  }
}

async function cleanFiles(draft: Draft, files: readonly DiskFile[]): Promise<void> {
  const going = files.filter((_, index) => draft.removed[index]);
  for (const { source, path } of going) {
    if (path === undefined) throw notOnDisk();
    if (source instanceof FileSource) source.checkUnchanged();
  }
  for (const [index, replacement] of draft.replaced) {
    const source = files[index]?.source;
    if (!(source instanceof FileSource)) throw notOnDisk();
    const data = await replacement();
    await replaceFile(
      source.path,
      source.stats,
      (sink) => copySource(data, sink),
      async () => source.checkUnchanged(),
    );
  }
  // Contents come after their folder in the list, and must go before it.
  for (const [done, { name, path, kind }] of going.reverse().entries()) {
    try {
      (kind === "directory" ? rmdirSync : unlinkSync)(path);
    } catch (error) {
      if (!systemCode(error)) throw error;
      throw new IoError(
        "io.write",
        `${name} cannot be removed: ${causeOf(error)}; ${done} of ${going.length} had been`,
        { path: name },
      );
    }
  }
}

/**
 * Carries out a plan on the input itself. An archive is either left as it was or wholly replaced; in a folder the
 * files are deleted or replaced one by one. A clean input is not touched.
 */
export async function writeInPlace(plan: StripPlan): Promise<void> {
  const { draft, refusal } = plan;
  const { container } = draft.archive;
  if (refusal) throw refusal;
  if (!plan.changed) return;
  if (container instanceof FileList) return cleanFiles(draft, container.files);
  const file = archiveFile(draft.archive);
  if (!file) throw notOnDisk();
  const isSalvaged =
    container instanceof TarContainer ? container.index.length === null : (container as ZipContainer).salvaged;
  if (isSalvaged && !draft.options.force) {
    throw new ContentLossError(
      "strip.salvaged",
      "cleaning it in place would lose what could not be salvaged; write a copy with -o",
      { losses: [] },
    );
  }
  await replaceFile(
    file.path,
    file.stats,
    (sink) => plan.write(sink),
    async (temporary) => {
      await checkRewritten(temporary, draft);
      file.checkUnchanged();
    },
  );
}
