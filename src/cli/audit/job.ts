import { optionsFor } from "../../api/options.js";
import { checkUnchanged, openFolderPart } from "../../node/for-command.js";
import { type Archive, type AuditOptions, audit, type Finding } from "../../node/index.js";
import type { Found } from "../find-inputs.js";
import { type InputSettings, openInput } from "../inputs.js";
import { failureOf } from "../pool/job.js";

export type JobSettings = InputSettings & AuditOptions;

const BATCH_SIZE = 512;

type Take = (findings: Finding[]) => void;

/** Audits one input, handing its findings over in batches. Returns why it could not be read to its end, or null. */
export function auditOne(input: string, settings: JobSettings, take: Take): Promise<string | null> {
  return auditOpened(() => openInput(input, settings), settings, take);
}

/** The same for what a searched folder holds besides its archives. Its links are the user's own, wherever they lead. */
export function auditLooseFiles(
  { input, part }: Found["folders"][number],
  settings: JobSettings,
  take: Take,
): Promise<string | null> {
  const ignore = [...(settings.ignore ?? []), "unsafe-path" as const];
  return auditOpened(() => openFolderPart(input, part, settings), { ...settings, ignore }, take);
}

async function auditOpened(open: () => Promise<Archive>, settings: JobSettings, take: Take): Promise<string | null> {
  const batch: Finding[] = [];
  try {
    const archive = await open();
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
