import { optionsFor } from "../../api/options.js";
import { checkUnchanged } from "../../node/for-command.js";
import { type AuditOptions, audit, type Finding } from "../../node/index.js";
import { type InputSettings, openInput } from "../inputs.js";
import { failureOf } from "../pool/job.js";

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
    return failureOf(error);
  } finally {
    take(batch);
  }
}

export interface Outcome {
  readonly findings: Finding[];
  readonly failure: string | null;
}

/** The same for a thread of the pool, which hands everything over at the end. */
export async function auditWhole(input: string, settings: JobSettings): Promise<Outcome> {
  const batches: Finding[][] = [];
  const failure = await auditOne(input, { ...settings, prompts: false }, (batch) => batches.push(batch));
  return { findings: batches.flat(), failure };
}
