import { rmdirSync, statSync, unlinkSync } from "node:fs";
import { IoError, UsageError } from "../base/errors.js";
import { copySource } from "../base/sink.js";
import type { Draft } from "../ops/rewrite/draft.js";
import type { StripPlan } from "../ops/rewrite/plan.js";
import { FileSource } from "./file-source.js";
import type { DiskFile } from "./folder-input.js";
import { causeOf, systemCode } from "./io-errors.js";
import { archiveFile, diskFilesOf } from "./open.js";
import { SECOND_READERS } from "./second-opinion.js";
import { replaceFile } from "./write-file.js";

function notOnDisk(): UsageError {
  return new UsageError("usage.in-place", "only an input that was named by its path can be cleaned in place");
}

async function checkRewritten(temporary: string, draft: Draft): Promise<void> {
  const written = new FileSource(temporary, statSync(temporary)).keepOpen();
  await draft.archive.container.rewriter?.check(draft, written, SECOND_READERS).finally(() => written.close());
}

async function cleanFiles(draft: Draft, files: readonly DiskFile[]): Promise<void> {
  const going = files.filter((_, index) => draft.removed[index]);
  for (const { source } of going) {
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
  const { draft, refusalInPlace: refusal } = plan;
  const files = diskFilesOf(draft.archive);
  if (refusal) throw refusal;
  if (!plan.changed) return;
  if (files) return cleanFiles(draft, files);
  const file = archiveFile(draft.archive);
  if (!file) throw notOnDisk();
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
