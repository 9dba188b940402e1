import { attempt, ZipforkError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { collect } from "../../base/source.js";
import { asWork, attemptWork, withPauses } from "../../base/work.js";
import type { ForkIndex } from "../fork-index.js";
import { problemFrom } from "../problems.js";
import type { DocumentData, DocumentOutput } from "./document.js";
import type { DocumentType } from "./document-types.js";

/** A document that cannot be converted is a `problem`. A data fork that cannot be read throws. */
export async function convertDocument(
  type: DocumentType,
  data: DocumentData,
  fork: ForkIndex,
): Promise<DocumentOutput> {
  const { limits, budget, signal } = fork.options;
  const refusal = attempt(() => {
    const held = type.isStreamed ? 0 : data.size;
    checkLimit(limits, "headerSize", held);
    budget.spend(held);
  });
  if (refusal instanceof ZipforkError) return { files: [], problem: problemFrom(refusal) };
  const convert = await type.load();
  const loaded = type.isStreamed ? data : { ...data, head: await collect(data.read()) };
  const output = await withPauses(attemptWork(asWork<DocumentOutput>(() => convert(loaded, fork))), signal);
  return output instanceof ZipforkError ? { files: [], problem: problemFrom(output) } : output;
}
