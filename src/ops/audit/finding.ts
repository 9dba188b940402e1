import type { Problem } from "../../base/diagnostics.js";
import type { ErrorDetails } from "../../base/error-details.js";
import type { Remedy } from "../../base/errors.js";
import { toHex } from "../../base/text.js";
import type { Json } from "../../formats/attributes/plist.js";
import { FINDING_CODES, type FindingCode, isScrubbed, type Level, SCRUB } from "./codes.js";

/** One line of `audit --json`. */
export interface Finding {
  readonly input: string;
  /** Null for the input as a whole. Inside a nested archive, `inner.zip!/path`. */
  readonly path: string | null;
  readonly code: FindingCode;
  readonly level: Level;
  readonly message: string;
  readonly value: Json;
  /** What to do about it. */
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

export interface Particulars {
  /** In place of the code's usual sentences. */
  readonly message?: string;
  readonly advice?: string;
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
export type Note = (code: FindingCode, value: Json, particulars?: Particulars) => void;

const REPACK = "Leave the file out, or repack with: zipfork pack --unwrap --clean";
const OUT_OF_REACH = `zipfork strip --only private leaves it. ${REPACK}`;

const REMOVE_SIDECARS = "It is in a sidecar of an older kind. Remove those with: zipfork strip --also sidecars";

const ENDS_IN_STRIP = /: zipfork strip --\S+ \S+$/;

/** Makes the command at the end of the advice one that works in this place. */
function withFlags(advice: string, reach: Reach, isNested: boolean): string {
  const { isPossible, isSalvaged, breaksSignature } = reach;
  if (isPossible && !(isNested || isSalvaged || breaksSignature)) return advice;
  const packFlags = reach.isNested ? " --nested" : "";
  if (advice === OUT_OF_REACH) return advice + packFlags;
  if (!ENDS_IN_STRIP.test(advice)) return advice;
  if (!isPossible) return `zipfork strip leaves it. ${REPACK}${packFlags}`;
  const flags = `${isNested ? " --nested" : ""}${isSalvaged ? " --salvage" : ""}${breaksSignature ? " --force" : ""}`;
  return `${breaksSignature ? "The archive is signed, and may need signing again. " : ""}${advice}${flags}`;
}

/** Where `bytes` are more than `limit`, `hex` has just their start, and `size` says how many they are. */
export function withHex(fields: Json, bytes: Uint8Array, limit: number): Json {
  const hex = toHex(bytes.subarray(0, limit));
  return { ...(fields as object), hex, ...(bytes.length > limit && { size: bytes.length }) };
}

/** For what `strip --only private` does not remove. */
function otherAdvice(code: FindingCode, particulars: Particulars | undefined): string {
  const { advice } = FINDING_CODES[code];
  if (particulars?.isInOlderSidecar && advice.startsWith("Remove it with")) return REMOVE_SIDECARS;
  return isScrubbed(code) ? OUT_OF_REACH : advice;
}

export function makeFinding(
  input: string,
  path: string | null,
  code: FindingCode,
  value: Json,
  particulars?: Particulars,
  reach = IN_REACH,
): Finding {
  const usual = FINDING_CODES[code];
  const cause = particulars?.cause;
  const removable = reach.isPossible && (particulars?.removable ?? isScrubbed(code));
  const advice = removable ? SCRUB : (particulars?.advice ?? otherAdvice(code, particulars));
  return {
    input,
    path,
    code,
    level: usual.level,
    message: particulars?.message ?? usual.message,
    value,
    advice: withFlags(advice, reach, reach.isNested || !!particulars?.isNested),
    removable,
    ...(particulars?.isIncomplete && { incomplete: true }),
    ...(cause?.remedy && { remedy: cause.remedy, details: { ...cause.details, cause: cause.code } }),
  };
}

/** The finding for an input that could not be opened or read to its end, so that no report calls it clean. */
export function unreadableFinding(input: string, error: { readonly message: string }): Finding {
  return makeFinding(input, null, "unreadable", error.message);
}
