import type { Archive } from "../../archive/archive.js";
import { type InnerFile, sharedDataOf } from "../../archive/walk.js";
import { checkLimit } from "../../base/limits.js";
import type { Finding } from "./finding.js";

/** What was found in the inner inputs that hard links lead to, so that each is audited only once. */
export class LinkedFindings {
  private readonly archive: Archive;
  private readonly byHolder = new Map<number, { readonly path: string; readonly findings: readonly Finding[] }>();

  constructor(archive: Archive) {
    this.archive = archive;
  }

  /** If `file` is a hard link to data that was audited already, returns those findings with `path` as their path. */
  recall(file: InnerFile, path: string): Finding[] | undefined {
    const shared = sharedDataOf(file, this.archive);
    const known = shared && this.byHolder.get(shared.holder);
    if (!shared || !known) return undefined;
    checkLimit(this.archive.context.limits, "entries", known.findings.length * shared.names, file.path);
    return known.findings.map((finding) => ({ ...finding, path: path + finding.path?.slice(known.path.length) }));
  }

  /** Passes on the findings inside `file`, whose full path is `path`, and keeps them if it has other names. */
  async *remembering(file: InnerFile, path: string, batches: AsyncIterable<Finding[]>): AsyncGenerator<Finding[]> {
    const shared = sharedDataOf(file, this.archive);
    if (!shared) return yield* batches;
    const seen: Finding[][] = [];
    for await (const batch of batches) {
      seen.push(batch);
      yield batch;
    }
    this.byHolder.set(shared.holder, { path, findings: seen.flat() });
  }
}
