// What the `details` of an error hold, by its `code`.
import type { ErrorCode, LimitCode, LossCode } from "./codes.js";

/** The facts behind an error: offsets, sizes, paths. */
export type ErrorDetails = Readonly<Record<string, unknown>>;

/** A file that would lose content if its metadata went. */
export interface Loss {
  readonly path: string;
  readonly reason: string;
  /** Where the content is. `header` is a part that zipfork cannot decode. `recover` helps only with `fork`. */
  readonly kind: "fork" | "attribute" | "header";
}

/** Of a `ContentLossError`. The list is empty where what would be lost is not a file's content. */
export interface LossDetails extends ErrorDetails {
  readonly losses: Loss[];
}

/** Of a `LimitError`. */
export interface LimitDetails extends ErrorDetails {
  /** Its name in `Limits`. */
  readonly limit: string;
  readonly maximum: number;
  /** The entry that passed it, or null for the input as a whole. */
  readonly path: string | null;
}

/** Lets `code` narrow `details`. */
type DetailsByCode =
  | { readonly code: LossCode; readonly details: LossDetails }
  | { readonly code: LimitCode; readonly details: LimitDetails }
  | { readonly code: Exclude<ErrorCode, LossCode | LimitCode> };

/** The type of `instanceof` on an error class. */
export interface InstanceCheck {
  /** For a caught value, which could be any error. */
  <Class extends Error, Value>(
    this: { prototype: Class } & (Error extends Value ? unknown : never),
    value: Value | Error,
  ): value is Class & DetailsByCode;
  /** For a value of a known type. Only the plain class can be ruled out in the `else` branch. */
  <Class>(this: { prototype: Class }, value: unknown): value is Class;
}
