import { parentPort, workerData } from "node:worker_threads";
import type { Finding } from "../../index.js";
import { auditOne, type JobSettings } from "./job.js";

export interface Outcome {
  readonly findings: Finding[];
  readonly failure: string | null;
}

parentPort?.on("message", async (input: string) => {
  const batches: Finding[][] = [];
  const failure = await auditOne(input, { ...(workerData as JobSettings), prompts: false }, (batch) =>
    batches.push(batch),
  );
  parentPort?.postMessage({ findings: batches.flat(), failure } satisfies Outcome);
});
