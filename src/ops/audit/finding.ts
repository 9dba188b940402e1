import type { Problem } from "../../base/diagnostics.js";
import type { ErrorDetails, Remedy } from "../../base/errors.js";
import { toHex } from "../../base/text.js";
import type { Json } from "../../formats/attributes/plist.js";
import { type ActionNeed, adviceFor, type FindingAction, stripOf } from "./advice.js";
import { FINDING_CODES, type FindingCode, isScrubbed, type Level } from "./codes.js";

/** One line of `audit --json`. */
export interface Finding {
  readonly input: string;
  /** Null for the input as a whole. Inside a nested archive, `inner.zip!/path`. */
  readonly path: string | null;
  readonly code: FindingCode;
  readonly level: Level;
  readonly message: string;
  readonly value: Json;
  /** Where one code covers different things: an unknown `entry` of a header, or the path of an `application`. */
  readonly variant?: "entry" | "application";
  /** What to do about it. */
  readonly action: FindingAction;
  /** The options that the action needs in order to reach it. */
  readonly needs: readonly ActionNeed[];
  /** On an `unopened-archive` finding: the outside program with which zipfork can open it. */
  readonly program?: string;
  /** The action and its needs, in words for a user of the command. */
  readonly advice: string;
  /** Whether the `strip --only private` command in `advice` removes it. */
  readonly removable: boolean;
  /** On an `unreadable` finding: a whole part of the input is missing from the audit, as with joined archives. */
  readonly incomplete?: true;
  /** On a finding about a part that was not read: what would help to read it. */
  readonly remedy?: Remedy;
  /** The facts that go with `remedy`. `cause` is the code of the error. */
  readonly details?: ErrorDetails;
}

/** What `strip` needs in order to change a part of the input. */
export interface Reach {
  /** False where it cannot rewrite that part at all. */
  readonly isPossible: boolean;
  readonly isNested: boolean;
  readonly isSalvaged: boolean;
  readonly breaksSignature: boolean;
}

export const IN_REACH: Reach = { isPossible: true, isNested: false, isSalvaged: false, breaksSignature: false };

/** How one finding differs from what is usual for its code. */
export interface NoteOptions extends Partial<Pick<Finding, "message" | "variant" | "action" | "program">> {
  /** Raw bytes, which join the value's fields as `hex`. */
  readonly bytes?: Uint8Array;
  /** Where it differs from what is usual for the code. */
  readonly removable?: boolean;
  /** It is in a wrapper, which `strip` opens only with `--nested`. */
  readonly isNested?: boolean;
  /** It is in a sidecar that `strip` never rewrites, and removes only when asked. */
  readonly isInOlderSidecar?: boolean;
  readonly isIncomplete?: boolean;
  /** The problem that the finding quotes. */
  readonly cause?: Problem;
}

/** Records a finding about the item in hand. */
export type Note = (code: FindingCode, value: Json, options?: NoteOptions) => void;

/** Where `bytes` are more than `limit`, `hex` has just their start, and `size` says how many they are. */
export function withHex(fields: Json, bytes: Uint8Array, limit: number): Json {
  const hex = toHex(bytes.subarray(0, limit));
  return { ...(fields as object), hex, ...(bytes.length > limit && { size: bytes.length }) };
}

/** For what `strip --only private` does not remove. */
function otherAction(code: FindingCode, options: NoteOptions | undefined): FindingAction {
  const { action } = FINDING_CODES[code];
  if (options?.isInOlderSidecar && stripOf(action) === "removal") return "strip-sidecars";
  return isScrubbed(code) ? "repack-private" : action;
}

const NO_NEEDS: readonly ActionNeed[] = /* @__PURE__ */ Object.freeze([]);

function needsOf(action: FindingAction, reach: Reach, options: NoteOptions | undefined): readonly ActionNeed[] {
  if (action === "repack" || action === "repack-private") return reach.isNested ? ["nested"] : NO_NEEDS;
  if (!stripOf(action)) return NO_NEEDS;
  const needs: ActionNeed[] = [];
  if (reach.isNested || options?.isNested) needs.push("nested");
  if (reach.isSalvaged) needs.push("salvage");
  if (reach.breaksSignature) needs.push("force");
  return needs.length > 0 ? needs : NO_NEEDS;
}

export function makeFinding(
  input: string,
  path: string | null,
  code: FindingCode,
  value: Json,
  options?: NoteOptions,
  reach = IN_REACH,
): Finding {
  const usual = FINDING_CODES[code];
  const cause = options?.cause;
  const removable = reach.isPossible && (options?.removable ?? isScrubbed(code));
  const wanted = removable ? "strip-private" : (options?.action ?? otherAction(code, options));
  const action = !reach.isPossible && stripOf(wanted) ? "repack" : wanted;
  const needs = needsOf(action, reach, options);
  return {
    input,
    path,
    code,
    level: usual.level,
    message: options?.message ?? usual.message,
    value,
    advice: adviceFor(action, needs),
    removable,
    action,
    needs,
    ...(options?.variant && { variant: options.variant }),
    ...(options?.program && { program: options.program }),
    ...(options?.isIncomplete && { incomplete: true }),
    ...(cause?.remedy && { remedy: cause.remedy, details: { ...cause.details, cause: cause.code } }),
  };
}

/** The finding for an input that could not be opened or read to its end, so that no report calls it clean. */
export function unreadableFinding(input: string, error: { readonly message: string }): Finding {
  return makeFinding(input, null, "unreadable", error.message);
}
