import type { Finding, Progress } from "../../index.js";
import { inThreads, threadCount } from "../pool/threads.js";
import { auditOne, type JobSettings, type Outcome } from "./job.js";

/** Receives the results input by input, in the inputs' order, however the threads shared the work. */
export interface Listener {
  take(findings: readonly Finding[]): void;
  finish(input: string, failure: string | null): void;
  progressFor(label: string): ((progress: Progress) => void) | undefined;
}

async function auditInThreads(
  inputs: readonly string[],
  settings: JobSettings,
  count: number,
  listener: Listener,
): Promise<void> {
  const onProgress = listener.progressFor(`${inputs.length} inputs`);
  let done = 0;
  for await (const [input, outcome] of inThreads<string, Outcome>({ job: "audit", settings }, inputs, count)) {
    if (outcome instanceof Error) listener.finish(input, `its audit was stopped: ${outcome.message}`);
    else {
      listener.take(outcome.findings);
      listener.finish(input, outcome.failure);
    }
    onProgress?.({ stage: "working", done: ++done, total: inputs.length });
  }
}

export async function auditAll(
  inputs: readonly string[],
  settings: JobSettings,
  jobs: number | undefined,
  listener: Listener,
): Promise<void> {
  const count = threadCount(inputs, jobs);
  if (count > 1) return auditInThreads(inputs, settings, count, listener);
  for (const input of inputs) {
    const own = { ...settings, prompts: inputs.length === 1, onProgress: listener.progressFor(input) };
    listener.finish(input, await auditOne(input, own, listener.take));
  }
}
