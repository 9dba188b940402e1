// A thread of the pool. It is sent one task at a time, and answers each.
import { parentPort, workerData } from "node:worker_threads";
import { removeTemporaryFiles } from "../../node/for-command.js";
import { type Job, type JobSettings, performApart } from "./job.js";
import { STOP, type WorkerData } from "./threads.js";
import { Transcript } from "./transcript.js";

type Answer = (task: never) => Promise<unknown>;

const { job, settings, hasEnded } = workerData as WorkerData;

function answering<Task extends { readonly input: string }>(make: (flags: never) => Job<Task, unknown>): Answer {
  const given = settings as JobSettings;
  const [made, transcript] = [make(given.flags as never), new Transcript()];
  return (task) => performApart(made, task, transcript, given);
}

const JOBS: Readonly<Record<WorkerData["job"], () => Promise<Answer>>> = {
  audit: async () => {
    const { auditWhole } = await import("../audit/job.js");
    return (input) => auditWhole(input, settings);
  },
  strip: async () => answering((await import("../commands/strip.js")).stripJob),
  fix: async () => answering((await import("../commands/fix.js")).fixJob),
  unzip: async () => answering((await import("../unzip/job.js")).unzipJob),
};

process.on("exit", () => {
  removeTemporaryFiles();
  Atomics.store(hasEnded, 0, 1);
  Atomics.notify(hasEnded, 0);
});

const answer = JOBS[job]();
parentPort?.on("message", async (task: unknown) => {
  if (task === STOP) process.exit();
  parentPort?.postMessage(await (await answer)(task as never));
});
