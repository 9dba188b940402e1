// Decides the fate of each `._` entry.
import { inMacosxFolder, isDotUnderscore, macosTarget } from "../../archive/conventions.js";
import type { Origin } from "../../archive/item.js";
import { type Complain, complainTo, headerOrigin } from "../../archive/origins.js";
import { headerState, isSmall, loadMetadata, type Probed, probe } from "../../archive/probe.js";
import { diagnose } from "../../base/diagnostics.js";
import { IoError, PasswordError, ZipforkError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { toNfc } from "../../base/paths.js";
import { bytesSource } from "../../base/source.js";
import { type Loaded, type Replacement, SMALL_ENTRY } from "../../containers/container.js";
import { isRoutineHeader } from "../../formats/apple/routine-header.js";
import { isBlank, NO_METADATA } from "../../formats/metadata.js";
import { dotUnderscoreHeader } from "../write/headers.js";
import type { Draft } from "./draft.js";
import { junkKind, warnOfLookAlike } from "./junk.js";
import { type Reduced, reduce } from "./reduce.js";
import { Selection } from "./selection.js";
import { hasLeftovers } from "./slack.js";

/** The 82 bytes of a bare header, and a fork with one empty resource. */
const SMALLEST_WITH_RESOURCE = 392;

export async function planHeaders(draft: Draft, candidates: readonly number[]): Promise<void> {
  const { container, context } = draft.archive;
  const planner = new HeaderPlanner(draft, await Selection.from({}));
  for await (const probed of probe(container, candidates, context)) {
    for (const at of planner.removeRoutine(probed)) {
      const index = probed.indices[at] as number;
      const start = probed.loaded[at] as Loaded;
      const needsRest = !isSmall(container, index) && headerState(start) === "header";
      planner.plan(index, needsRest ? await loadMetadata(container, index, context) : start);
    }
  }
}

class HeaderPlanner {
  private readonly draft: Draft;
  private readonly everything: Selection;

  constructor(draft: Draft, everything: Selection) {
    this.draft = draft;
    this.everything = everything;
  }

  /** Removes the headers that need no closer look, and returns the places of the others. */
  removeRoutine({ indices, loaded }: Probed): number[] {
    const { draft } = this;
    const { container, context } = draft.archive;
    const largest = draft.selection.keepsOnlyContent ? Math.min(SMALL_ENTRY, context.limits.headerSize) : -1;
    const others: number[] = [];
    let routine: Loaded | undefined;
    for (let at = 0; at < indices.length; at++) {
      const index = indices[at] as number;
      const bytes = loaded[at];
      if (
        container.size(index) <= largest &&
        (bytes === routine || (bytes instanceof Uint8Array && isRoutineHeader(bytes)))
      ) {
        draft.remove(index, "headers");
        routine = bytes;
      } else others.push(at);
    }
    return others;
  }

  plan(index: number, loaded: Loaded): void {
    const { draft } = this;
    const path = draft.paths.at(index);
    const state = headerState(loaded);
    if (state === "header") this.planReadable(index, loaded as Uint8Array);
    else if (state === "other" || (state === "damaged" && !inMacosxFolder(path))) warnOfLookAlike(draft, path);
    else if (loaded instanceof ZipforkError) this.planUnreadable(index, loaded);
    else if (inMacosxFolder(path)) this.planReadable(index, loaded);
    else if (!draft.paths.has(macosTarget(path)))
      draft.warn("entry.look-alike", path, "it is empty and describes no file, so it stays");
    else if (draft.selection.removesTheRest || this.goesWithItsFile(index, macosTarget(path)))
      draft.remove(index, "headers");
  }

  private goesWithItsFile(index: number, target: string): boolean {
    return junkKind(this.draft, target, this.draft.subject(target, index).lacksData) !== null;
  }

  private decode(index: number, bytes: Uint8Array, complain: Complain): Origin {
    return headerOrigin(bytes, this.draft.paths.at(index), true, this.draft.archive.context, complain);
  }

  private reduce(index: number, origin: Origin, target: string): Reduced {
    const { draft } = this;
    const subject = draft.subject(target, index);
    if (draft.selection.removesEverything || this.goesWithItsFile(index, target))
      return reduce(origin.metadata, subject, this.everything);
    const reduced = reduce(origin.metadata, subject, draft.selection);
    // An orphan gives away the name of a file that was left out.
    const isOrphan = (): boolean => !draft.paths.has(target) || isDotUnderscore(target);
    const goesWhole =
      !draft.selection.removesTheRest && draft.selection.removes(["private"]) && !reduced.holdsContent && isOrphan();
    return goesWhole ? { ...reduce(origin.metadata, subject, this.everything), kept: { ...NO_METADATA } } : reduced;
  }

  private planReadable(index: number, bytes: Uint8Array): void {
    const { draft } = this;
    const { selection } = draft;
    const target = macosTarget(draft.paths.at(index));
    checkLimit(draft.archive.context.limits, "headerSize", bytes.length, draft.paths.at(index));
    const origin = this.decode(index, bytes, complainTo(draft.diagnostics, toNfc(target)));
    if (!origin.appleFile && this.mayHideContent(index, target) && !this.mayDropUnseen(target, "is damaged")) return;
    const reduced = this.reduce(index, origin, target);
    draft.account(reduced, target);

    // What could not be decoded, or lies in padding, may be private too.
    const mustRebuild =
      selection.removes(["private"]) && !selection.removesEverything && (origin.damaged || hasLeftovers(origin));
    const isChanged = reduced.kept !== origin.metadata || mustRebuild;
    if (isBlank(reduced.kept) && (isChanged || selection.removesTheRest || this.goesWithItsFile(index, target)))
      draft.remove(index, "headers");
    else if (isChanged) {
      draft.summary.rewrittenHeaders++;
      draft.replaced.set(index, this.replacement(index, target, reduced));
    }
  }

  /** A small header is rewritten now. A large one is read again when its turn comes, so that memory stays flat. */
  private replacement(index: number, target: string, { kept }: Reduced): Replacement {
    const { container, context } = this.draft.archive;
    if (container.size(index) <= 8192) return sourceOf(dotUnderscoreHeader(kept).bytes);
    return async () => {
      const bytes = await loadMetadata(container, index, context);
      if (bytes instanceof ZipforkError) throw bytes;
      return bytesSource(
        dotUnderscoreHeader(
          this.reduce(
            index,
            this.decode(index, bytes, () => {}),
            target,
          ).kept,
        ).bytes,
      );
    };
  }

  private planUnreadable(index: number, cause: ZipforkError): void {
    const { draft } = this;
    if (cause.code === "password.wrong" || cause instanceof IoError) throw cause;
    const path = draft.paths.at(index);
    const target = macosTarget(path);
    const locked = cause instanceof PasswordError;
    const why = `could not look inside ${locked ? "it" : "the header"}: ${cause.message}`;
    if (!inMacosxFolder(path)) draft.warn("header.unreadable", path, `it stays, as it may be no header; ${why}`);
    else if (!draft.selection.removesTheRest && !this.goesWithItsFile(index, target)) {
      draft.diagnostics.push(
        diagnose("error", toNfc(path), { code: "header.unreadable", message: `it stays as it is; ${why}` }),
      );
    } else if (
      this.mayHideContent(index, target, cause.code === "entry.size") &&
      !this.mayDropUnseen(target, locked ? "is encrypted" : "cannot be read")
    ) {
      draft.warn("header.unreadable", path, `it stays, as it may hold content; ${why}`);
    } else {
      draft.warn("header.unreadable", path, `it is removed unseen; ${why}`);
      draft.remove(index, "headers");
    }
  }

  /** Whether a header that cannot be decoded is large enough, and its file empty enough, to be all that there is. */
  private mayHideContent(index: number, target: string, sizeIsFalse = false): boolean {
    const { draft } = this;
    const isLargeEnough = sizeIsFalse || draft.archive.container.size(index) >= SMALLEST_WITH_RESOURCE;
    return (
      isLargeEnough &&
      draft.subject(target, index).lacksData() &&
      !draft.paths.isFolder(target) &&
      !this.goesWithItsFile(index, target)
    );
  }

  /** Records the possible loss, unless the selection would keep the content, in which case the whole header stays. */
  private mayDropUnseen(target: string, state: string): boolean {
    const { draft } = this;
    if (!draft.selection.removesTheRest || draft.selection.keeps(["content", "forks"])) return false;
    draft.losses.set(toNfc(target), `it has no data, and its header, which ${state}, may hold its content`);
    return true;
  }
}

function sourceOf(bytes: Uint8Array): Replacement {
  return async () => bytesSource(bytes);
}
