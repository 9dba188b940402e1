import type { Json } from "../../formats/attributes/plist.js";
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
  /** What to do about it. */
  readonly advice: string;
  /** Whether `strip --only private` removes it, with `--nested` if it is in a nested archive. */
  readonly removable: boolean;
}

export interface Particulars {
  /** In place of the code's usual sentence. */
  readonly message?: string;
  /** Where it differs from what is usual for the code. */
  readonly removable?: boolean;
}

/** Records a finding about the item in hand. */
export type Note = (code: FindingCode, value: Json, particulars?: Particulars) => void;

export function makeFinding(
  input: string,
  path: string | null,
  code: FindingCode,
  value: Json,
  particulars?: Particulars,
): Finding {
  const { level, message, advice } = FINDING_CODES[code];
  const removable = particulars?.removable ?? isScrubbed(code);
  const isOutOfReach = !removable && isScrubbed(code);
  return {
    input,
    path,
    code,
    level,
    message: particulars?.message ?? message,
    value,
    advice: isOutOfReach
      ? "zipfork strip leaves it. Leave the file out, or repack with: zipfork pack --unwrap --clean"
      : advice,
    removable,
  };
}

/** The finding for an input that could not be opened or read to its end, so that no report calls it clean. */
export function unreadableFinding(input: string, error: { readonly message: string }): Finding {
  return makeFinding(input, null, "unreadable", error.message);
}
