// What the `details` of an error hold, by its `code`. A code needs no row here: without one its details are untyped.

/** The facts behind an error: offsets, sizes, paths. */
export type ErrorDetails = Readonly<Record<string, unknown>>;

/** A file that would lose content if its metadata went. */
export interface Loss {
  readonly path: string;
  readonly reason: string;
  /** Where the content is. `header` is a part that zipfork cannot decode. `recover` helps only with `fork`. */
  readonly kind?: "fork" | "attribute" | "header";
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

interface Row<Code extends string, Details> {
  readonly code: Code;
  readonly details: Details & ErrorDetails;
}

type Rows =
  | Row<`strip.${string}`, LossDetails>
  | Row<`limit.${string}`, LimitDetails>
  | Row<`${"input" | "entry" | "zip" | "tar" | "password" | "io" | "output" | "usage"}.${string}`, unknown>;

/**
 * Lets `code` be compared with any string. No comparison can rule this row out, so it must agree with every other
 * row, or it would turn their details into `unknown`.
 */
type AnyOtherCode = Row<string, LossDetails & LimitDetails>;

/** The type of `instanceof` on an error class. */
export interface InstanceCheck {
  /** For a caught value, which could be any error. */
  <Class extends Error, Value>(
    this: { prototype: Class } & (Error extends Value ? unknown : never),
    value: Value | Error,
  ): value is Class & (Rows | AnyOtherCode);
  /** For a value of a known type. Only the plain class can be ruled out in the `else` branch. */
  <Class>(this: { prototype: Class }, value: unknown): value is Class;
}
