import type { Archive } from "../../archive/archive.js";
import { diagnose } from "../../base/diagnostics.js";
import { checkChoice } from "../options.js";
import { Contents } from "../packages/contents.js";
import { KIND_NAMES, type KindName } from "../packages/names.js";
import type { Draft } from "../rewrite/draft.js";
import { StripPlan } from "../rewrite/plan.js";
import type { StripOptions } from "../rewrite/selection.js";
import { draftPlan } from "../rewrite/steps.js";
import type { Target } from "../write/destination.js";
import { REPAIR_CODES, type RepairCode } from "./codes.js";
import { mend, type RepairOptions, survey } from "./mend.js";

/** For `fix` and `planFix`. */
export interface FixOptions extends StripOptions, RepairOptions {}

/** One repair of one entry. */
export interface Repair {
  readonly code: RepairCode;
  /** The entry, or `.` for the archive as a whole. */
  readonly path: string;
  /** Its new path, where the repair renames it. A wrapper folder's is `.`. */
  readonly to: string | null;
  /** What is wrong, and who would refuse it. The wording may improve from release to release. */
  readonly message: string;
}

/** What `fix` will do to one input: what `strip` would, and the repairs. */
export class FixPlan extends StripPlan {
  /** The kind that was named or recognised. */
  readonly kind: KindName | null;

  /** @internal */
  constructor(draft: Draft, kind: KindName | null) {
    super(draft);
    this.kind = kind;
  }

  /** The list is made anew each time, and may have a record for every entry. */
  get repairs(): Repair[] {
    return this.draft.repairs.flatMap(({ code, message, entries }) =>
      Array.from(entries(), ({ path, to }) => ({ code: code as RepairCode, path, to, message })),
    );
  }
}

const NO_ZIP = { code: "fix.not-zip", message: "it is no ZIP, so it is only cleaned, and not repaired" } as const;

/** Works out what `fix` would remove and repair, and writes nothing. */
export async function planFix(archive: Archive, options: FixOptions = {}): Promise<FixPlan> {
  const { repair = [], skip = [] } = options;
  checkChoice("kind", options.for, KIND_NAMES);
  for (const code of [...repair, ...skip]) checkChoice("repair", code, REPAIR_CODES);
  let kind: KindName | null = null;
  const planned = await draftPlan(archive, options, async (draft) => {
    const isInput = draft.archive === archive;
    const contents = isInput || options.nested ? Contents.of(draft) : null;
    if (isInput && !contents) draft.diagnostics.push(diagnose("note", null, NO_ZIP));
    if (!contents) return;
    // An inner archive is a package of its own, so the input's destination says nothing about it.
    const surveyed = await survey(contents, isInput ? options.for : undefined);
    (await mend(surveyed, isInput ? options : { skip })).apply();
    if (isInput) kind = surveyed.name;
  });
  return new FixPlan(planned, kind);
}

/**
 * Writes the input without its Mac metadata, and with the repairs that make other programs accept a ZIP. Rejects with a
 * `ContentLossError`, before writing anything, where `strip` would or where a repair would break a signature.
 */
export async function fix(archive: Archive, target: Target, options: FixOptions = {}): Promise<FixPlan> {
  const plan = await planFix(archive, options);
  await plan.write(target);
  return plan;
}

/** What `fix` would repair after this plan of `strip`'s, where the input is a package of a known kind. */
export async function repairsAfter(plan: StripPlan): Promise<{ kind: KindName; codes: string[] } | null> {
  const contents = Contents.of(plan.draft);
  const surveyed = contents && (await survey(contents));
  if (!surveyed?.name) return null;
  const { groups } = await mend(surveyed, { skip: ["windows-name"] });
  return groups.length > 0 ? { kind: surveyed.name, codes: [...new Set(groups.map(({ code }) => code))] } : null;
}
