import { optionsFor } from "../../api/options.js";
import { checkUnchanged } from "../../node/for-command.js";
import { type AuditOptions, audit, type Finding, ZipforkError } from "../../node/index.js";
import { type InputSettings, openInput } from "../inputs.js";

export type JobSettings = InputSettings & AuditOptions;

const BATCH_SIZE = 512;

/** Audits one input, handing its findings over in batches. Returns why it could not be read to its end, or null. */
export async function auditOne(
  input: string,
  settings: JobSettings,
  take: (findings: Finding[]) => void,
): Promise<string | null> {
  const batch: Finding[] = [];
  try {
    const archive = await openInput(input, settings);
    try {
      for await (const finding of audit(archive, optionsFor("audit", settings)))
        if (batch.push(finding) >= BATCH_SIZE) take(batch.splice(0));
      checkUnchanged(archive);
    } finally {
      archive.close();
    }
    return null;
  } catch (error) {
    // Not even a bug of ours may end a run over ten thousand archives.
    if (!(error instanceof ZipforkError) && process.env.ZIPFORK_DEBUG) throw error;
    return error instanceof ZipforkError ? error.message : `internal error: ${String(error)}`;
  } finally {
    take(batch);
  }
}
