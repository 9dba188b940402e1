// Recognises the input that a caller named, and refuses it if the caller does not allow its size or kind.
import type { Context } from "../base/context.js";
import { UnsupportedError, UsageError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import type { Source } from "../base/source.js";
import { compressionOf } from "./compressed/open.js";
import { HEAD_SIZE, INPUT_KINDS, type InputKind } from "./container.js";
import type { FileStart, Recognised } from "./input-format.js";
import { recognise, sniff } from "./registry.js";
import { ZIP } from "./zip/open.js";

/** Undefined accepts every kind. */
export type Accept = readonly InputKind[] | undefined;

export function checkAcceptOption(accept: Accept): void {
  if (!accept || (accept.length > 0 && accept.every((kind) => INPUT_KINDS.includes(kind)))) return;
  const message = `"accept" takes one or more of ${INPUT_KINDS.join(", ")}, not ${JSON.stringify(accept)}`;
  throw new UsageError("usage.choice", message, { option: "accept", value: accept });
}

/** `kind` is null for an input of none of the kinds. */
export function checkAccepted(kind: InputKind | null, accept: Accept): void {
  if (!accept || (kind && accept.includes(kind))) return;
  throw new UnsupportedError("input.not-accepted", `only ${accept.join(" or ")} is accepted here, and it is not that`, {
    accept,
  });
}

/** Whether its start rules an input out, so that nothing of it has to be inflated or indexed. */
function isRuledOut(start: FileStart, accept: readonly InputKind[], context: Context): boolean {
  const compression = compressionOf(start.head);
  if (compression) return !accept.includes(compression.tarKind);
  if (ZIP.sniff(start, context) === "yes") return !accept.includes("zip");
  // A ZIP after a self-extractor is known only by its end, so only a start that is surely another format counts.
  const couldBeLonger = { ...start, size: Math.max(start.size, start.head.length + 1) };
  return accept.every((kind) => kind === "zip") && sniff(couldBeLonger, context) === "yes";
}

function kindOf(found: Recognised | null, { head }: FileStart): InputKind | null {
  if (found && "unopened" in found) return null;
  // An ordinary file may still have sidecars beside it.
  const kind = found && "container" in found ? found.container.format : "file";
  // A gzipped ZIP opens as a ZIP, but no program that wants a ZIP would take it.
  return kind === (compressionOf(head)?.tarKind ?? kind) ? kind : null;
}

export async function recogniseNamed(
  source: Source,
  name: string,
  accept: Accept,
  context: Context,
): Promise<Recognised | null> {
  checkLimit(context.limits, "inputSize", source.size);
  context.storedSize += source.size;
  if (!accept) return recognise(source, { name, wasNamed: true }, context);
  const start = { head: await source.read(0, Math.min(source.size, HEAD_SIZE)), size: source.size, wasNamed: true };
  if (isRuledOut(start, accept, context)) checkAccepted(null, accept);
  const found = await recognise(source, { name, wasNamed: true }, context);
  checkAccepted(kindOf(found, start), accept);
  return found;
}
