import { unwrap, unwrapFork, unwrappedPath } from "../../archive/wrappers.js";
import { NO_BYTES } from "../../base/bytes.js";
import { bytesSource, readRange, type Source } from "../../base/source.js";
import { looseRole } from "../../containers/files/file-list.js";
import { NO_DATES } from "../../formats/apple/dates.js";
import { isBlank } from "../../formats/metadata.js";
import type { Unwrapped } from "../../formats/wrappers/wrapper.js";
import { type MergeFormat, WRAPPERS } from "../merge.js";
import type { Draft } from "./draft.js";
import { reduce } from "./reduce.js";

function formatOf({ format }: Unwrapped): MergeFormat {
  if (format.startsWith("MacBinary")) return "macbinary";
  return format.startsWith("BinHex") ? "binhex" : format === "AppleSingle 1" ? "applesingle-v1" : "applesingle";
}

/** A wrapper that is itself the input becomes its data fork, or a wrapper of the same kind with what stays. */
export async function planWrapper(draft: Draft, index: number): Promise<void> {
  const { container, context } = draft.archive;
  const isBareFork = looseRole(container, index)?.is === "fork";
  const opened = await (isBareFork ? unwrapFork : unwrap)((await container.slice(index)) as Source, context);
  const { data } = opened;
  // The name and dates belong to the wrapper, for as long as there is one.
  const { realName, dates } = opened.metadata;
  const metadata = { ...opened.metadata, realName: null, dates: NO_DATES };
  const path = unwrappedPath(draft.paths.at(index), realName);
  const reduced = reduce(metadata, { path, lacksData: () => !data?.size }, draft.selection);
  const { kept } = reduced;
  draft.account(reduced, path);

  if (isBlank(kept) && draft.selection.removesTheRest) {
    draft.summary.headers++;
    draft.replaced.set(index, async () => data ?? bytesSource(NO_BYTES));
  } else if (kept !== metadata) {
    draft.summary.rewrittenHeaders++;
    draft.replaced.set(index, async () => {
      if (isBareFork) return bytesSource(kept.resourceFork);
      const fork = data && { size: data.size, chunks: readRange(data, 0, data.size) };
      return context.spool(WRAPPERS[formatOf(opened)].wrap({ ...kept, realName, dates }, fork).chunks);
    });
  }
}
