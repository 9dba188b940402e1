// Findings carry their values as text, and reports and threads hold an input's findings until its end. So all the large
// values of one audit share the limit on attributes, which grows with the bytes that the input really takes up.

import type { Context } from "../../base/context.js";
import type { Problem } from "../../base/diagnostics.js";

/** A value up to this size is always decoded, so that large ones cannot crowd out an address. */
const SMALL_VALUE = 4096;
/** Far above what real attributes are compressed by. */
const BYTES_FOR_EACH_STORED = 16;

const admitted = /* @__PURE__ */ new WeakMap<Context, number>();

/** Call it as an audit starts. */
export function renewValueAllowance(context: Context): void {
  admitted.delete(context);
}

function tooLarge(message: string): Problem {
  return { code: "limit.attribute-size", message, remedy: "raise-limit", details: { limit: "attributeSize" } };
}

/** Counts a value of `size` bytes. Returns null if it may be decoded, and otherwise why not. */
export function admitValue(size: number, context: Context): Problem | null {
  const limit = context.limits.attributeSize;
  if (size <= SMALL_VALUE && size <= limit) return null;
  if (size > limit) return tooLarge(`it is past the limit of ${limit} bytes`);
  const total = (admitted.get(context) ?? 0) + size;
  if (total > limit + BYTES_FOR_EACH_STORED * context.storedSize)
    return tooLarge("the input's attributes are together past the limit for its size");
  admitted.set(context, total);
  return null;
}
