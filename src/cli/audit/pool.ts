import { once } from "node:events";
import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Finding, Progress } from "../../index.js";
import { auditOne, type JobSettings } from "./job.js";
import type { Outcome } from "./worker.js";

/** Hears of the inputs one after another, in their order, however the work was shared out. */
export interface Listener {
  take(findings: readonly Finding[]): void;
  finish(input: string, failure: string | null): void;
  progressFor(label: string): ((progress: Progress) => void) | undefined;
}

/** With less to do than this, starting the threads takes longer than they save. */
const WORTH_THREADS = { inputs: 64, bytes: 8 * 2 ** 20 } as const;
/** How many finished inputs may wait, for each thread, behind one that is slow. */
const LOOKAHEAD = 32;

function isWorthThreads(inputs: readonly string[]): boolean {
  const sizeOf = (input: string): number => {
    try {
      return statSync(input).size;
    } catch {
      return 0;
    }
  };
  return (
    inputs.length >= WORTH_THREADS.inputs ||
    inputs.reduce((sum, input) => sum + sizeOf(input), 0) >= WORTH_THREADS.bytes
  );
}

async function auditInThreads(
  inputs: readonly string[],
  settings: JobSettings,
  count: number,
  listener: Listener,
): Promise<void> {
  const start = (): Worker => new Worker(join(__dirname, "worker.cjs"), { workerData: settings });
  const idle = Array.from({ length: count }, start);
  const waiting: ((worker: Worker) => void)[] = [];
  const auditInTurn = async (input: string): Promise<Outcome> => {
    let worker = idle.pop() ?? (await new Promise<Worker>((resolve) => waiting.push(resolve)));
    try {
      worker.postMessage(input);
      return (await once(worker, "message"))[0];
    } catch (error) {
      worker = start();
      return { findings: [], failure: `its audit was stopped: ${(error as Error).message}` };
    } finally {
      (waiting.shift() ?? ((free) => idle.push(free)))(worker);
    }
  };

  const onProgress = listener.progressFor(`${inputs.length} inputs`);
  const underWay: Promise<Outcome>[] = [];
  for (const [done, input] of inputs.entries()) {
    underWay.push(...inputs.slice(done + underWay.length, done + count * LOOKAHEAD).map(auditInTurn));
    const { findings, failure } = await (underWay.shift() as Promise<Outcome>);
    listener.take(findings);
    listener.finish(input, failure);
    onProgress?.({ stage: "working", done, total: inputs.length });
  }
  await Promise.all(idle.map((worker) => worker.terminate()));
}

export async function auditAll(
  inputs: readonly string[],
  settings: JobSettings,
  jobs: number | undefined,
  listener: Listener,
): Promise<void> {
  const wanted = jobs ?? (inputs.length > 1 && isWorthThreads(inputs) ? availableParallelism() : 1);
  const count = Math.min(wanted, inputs.length);
  // Only the main thread has standard input.
  if (count > 1 && !inputs.includes("-")) return auditInThreads(inputs, settings, count, listener);
  for (const input of inputs) {
    const own = { ...settings, prompts: inputs.length === 1, onProgress: listener.progressFor(input) };
    listener.finish(input, await auditOne(input, own, listener.take));
  }
}
