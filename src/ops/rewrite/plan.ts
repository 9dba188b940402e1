import type { Diagnostic } from "../../base/diagnostics.js";
import type { ContentLossError, Loss } from "../../base/errors.js";
import { toNfc } from "../../base/paths.js";
import { refusalFor } from "../guard/loss.js";
import { callersTarget } from "../write/callers-target.js";
import type { Target } from "../write/destination.js";
import type { Draft } from "./draft.js";
import type { Remaining, RenewedSeal, StripSummary, UnreadPart } from "./records.js";
import { writeDraft, writesFiles } from "./write.js";

function objectionsToACopy({ objections }: Draft): Draft["objections"] {
  return objections.filter(({ kind }) => kind !== "salvaged");
}

/** What `strip` will do to one input, which is also its dry run. */
export class StripPlan {
  /** @internal */
  readonly draft: Draft;

  /** @internal */
  constructor(draft: Draft) {
    this.draft = draft;
  }

  /** Whether there is anything to remove. That there is not does not make the input clean: see `isClean`. */
  get changed(): boolean {
    return this.draft.changed;
  }

  /** Whether all of the input was read, and holds no Mac metadata. */
  get isClean(): boolean {
    return !this.changed && this.unread.length === 0 && !Object.values(this.remaining).some(Boolean);
  }

  get summary(): Readonly<StripSummary> {
    return this.draft.summary;
  }

  get remaining(): Readonly<Remaining> {
    return this.draft.remaining;
  }

  get unread(): readonly UnreadPart[] {
    return this.draft.unread;
  }

  /** The seals that are renewed, those of inner archives included. */
  get renewed(): readonly RenewedSeal[] {
    return this.draft.renewed;
  }

  /** One whose severity is `error` says that a part which was to be cleaned was not. Writing may add to these. */
  get diagnostics(): readonly Diagnostic[] {
    return this.draft.diagnostics;
  }

  /** The files that would lose content. */
  get losses(): Loss[] {
    return [...this.draft.losses.values()];
  }

  /** What `write` would throw, or null if it may go ahead. */
  get refusal(): ContentLossError | null {
    return this.draft.options.force ? null : refusalFor(objectionsToACopy(this.draft), this.losses);
  }

  /**
   * What `writeInPlace` would throw. It is stricter, since the original goes. A seal that lies around the input on disk
   * counts only once `writeInPlace` has looked for it.
   */
  get refusalInPlace(): ContentLossError | null {
    const { options, objections, objectionsOnDisk } = this.draft;
    if (options.force) return null;
    return (
      refusalFor([...objectionsToACopy(this.draft), ...objectionsOnDisk], this.losses) ?? refusalFor(objections, [])
    );
  }

  /** Whether the result is several files, as from a folder, and not one stream of bytes. */
  get writesFiles(): boolean {
    return writesFiles(this.draft);
  }

  /**
   * Where the input is an AppleSingle, MacBinary or BinHex file and the result is its bare data fork, the name of the
   * file inside it. It comes from the input, so it is not yet safe as a file name. Otherwise null.
   */
  get unwrappedName(): string | null {
    return this.draft.unwrappedName;
  }

  /** Each entry that goes, or whose data or attributes change. */
  *changes(): Generator<{ path: string; action: "remove" | "rewrite" }> {
    const { paths, removed, replaced, attributes } = this.draft;
    for (let index = 0; index < removed.length; index++) {
      const action = removed[index] ? "remove" : replaced.has(index) || attributes.has(index) ? "rewrite" : null;
      if (action) yield { path: toNfc(paths.at(index)), action };
    }
  }

  /** Writes the cleaned archive to a `Sink`. The files of a folder go to a `Destination`, or to a `Sink` as a ZIP. */
  async write(given: Target): Promise<void> {
    const target = callersTarget("write", given, this.draft.archive.context);
    const { refusal } = this;
    if (refusal) throw refusal;
    await writeDraft(this.draft, target);
  }
}
