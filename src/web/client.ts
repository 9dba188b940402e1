import type { Failure, FromWorker, Jobs, Stage, ToWorker } from "./protocol.js";
import InlineWorker from "./worker/main.ts?worker&inline";

export type Answer<Job extends keyof Jobs> = { readonly result: Jobs[Job]["result"] } | { readonly failure: Failure };

export interface Watch {
  readonly signal?: AbortSignal;
  readonly onStage?: (stage: Stage) => void;
}

const worker = new InlineWorker();
const listeners = new Map<number, (message: FromWorker) => void>();
let lastId = 0;

worker.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => listeners.get(data.id)?.(data));
worker.addEventListener("error", ({ message = "the worker stopped" }) => {
  for (const [id, listener] of listeners)
    listener({ id, failure: { code: "internal", message: `internal error: ${message}` } });
});

/** Runs a job in the worker. Resolves with null as soon as it is cancelled. */
export function ask<Job extends keyof Jobs>(
  job: Job,
  request: Jobs[Job]["request"],
  watch: Watch = {},
): Promise<Answer<Job> | null> {
  const id = ++lastId;
  return new Promise((resolve) => {
    const end = (answer: Answer<Job> | null): void => {
      listeners.delete(id);
      resolve(answer);
    };
    listeners.set(id, (message) => ("stage" in message ? watch.onStage?.(message.stage) : end(message as Answer<Job>)));
    watch.signal?.addEventListener("abort", () => {
      worker.postMessage({ id, job: "cancel" } satisfies ToWorker);
      end(null);
    });
    worker.postMessage({ id, job, request } satisfies ToWorker);
  });
}
