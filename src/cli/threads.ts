// The one pool that shares a command's inputs among the cores.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { Worker } from "node:worker_threads";
import { statOf, stopOnExit } from "../node/for-command.js";

/** The commands that have a row in the table in `worker.ts`. */
export type ThreadedCommand = "audit" | "strip" | "check" | "fix" | "unzip";

interface ThreadSetup {
  readonly command: ThreadedCommand;
  readonly settings: object;
  /** More environment variables. */
  readonly env?: Readonly<Record<string, string>>;
}

export interface WorkerData extends ThreadSetup {
  /** The thread sets this to 1 once it has ended and has removed its temporary files. */
  readonly hasEnded: Int32Array;
}

/** Sent in place of a task. */
export const STOP = null;

/** With less to do than this, starting the threads takes longer than they save. */
const WORTH_THREADS = { inputs: 64, bytes: 8 * 2 ** 20 } as const;
/** How many finished inputs may wait, for each thread, behind one that is slow. */
const LOOKAHEAD = 32;
const LONGEST_STOP_MS = 10_000;

function isWorthThreads(inputs: readonly string[]): boolean {
  if (inputs.length >= WORTH_THREADS.inputs) return true;
  return inputs.reduce((sum, input) => sum + (statOf(input)?.size ?? 0), 0) >= WORTH_THREADS.bytes;
}

/** 1 means that the main thread does the work. `jobs` is the number that the user asked for. */
export function threadCount(inputs: readonly string[], jobs: number | undefined): number {
  // Only the main thread has standard input.
  if (inputs.length < 2 || inputs.includes("-")) return 1;
  return Math.min(inputs.length, jobs ?? (isWorthThreads(inputs) ? availableParallelism() : 1));
}

/** Waits without returning to the event loop, since the process is about to end. */
function stopAll(running: ReadonlyMap<Worker, Int32Array>): void {
  for (const worker of running.keys()) worker.postMessage(STOP);
  for (const hasEnded of running.values()) Atomics.wait(hasEnded, 0, 0, LONGEST_STOP_MS);
}

/**
 * Runs the tasks on `count` threads, and yields each with its result in their order. A thread that dies, as for lack of
 * memory, gives its error as the result, and another takes its place.
 */
export async function* inThreads<Task, Result>(
  { env, ...setup }: ThreadSetup,
  tasks: readonly Task[],
  count: number,
): AsyncGenerator<readonly [Task, Result | Error]> {
  const threads = await import("node:worker_threads");
  const running = new Map<Worker, Int32Array>();
  const start = (): Worker => {
    const workerData: WorkerData = { ...setup, hasEnded: new Int32Array(new SharedArrayBuffer(4)) };
    const worker = new threads.Worker(join(__dirname, "worker.cjs"), { workerData, env: { ...process.env, ...env } });
    running.set(worker, workerData.hasEnded);
    return worker;
  };
  const idle = Array.from({ length: count }, start);
  const waiting: ((worker: Worker) => void)[] = [];
  const runInTurn = async (task: Task): Promise<Result | Error> => {
    let worker = idle.pop() ?? (await new Promise<Worker>((resolve) => waiting.push(resolve)));
    try {
      worker.postMessage(task);
      return (await once(worker, "message"))[0];
    } catch (error) {
      running.delete(worker);
      worker = start();
      return error instanceof Error ? error : new Error(String(error));
    } finally {
      (waiting.shift() ?? ((free) => idle.push(free)))(worker);
    }
  };

  // On an interrupt, each thread has to remove its own half-written files.
  const forget = stopOnExit(() => stopAll(running));
  const underWay: Promise<Result | Error>[] = [];
  for (const [done, task] of tasks.entries()) {
    underWay.push(...tasks.slice(done + underWay.length, done + count * LOOKAHEAD).map(runInTurn));
    yield [task, await (underWay.shift() as Promise<Result | Error>)];
  }
  forget();
  await Promise.all(idle.map((worker) => worker.terminate()));
}
