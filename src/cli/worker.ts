// A thread of the pool. It is sent one task at a time, and answers each with all that it would have printed.
import { parentPort, workerData } from "node:worker_threads";
import { removeTemporaryFiles } from "../node/for-command.js";
import { Reporter } from "./reporter.js";
import {
  type InputJob,
  type InputTask,
  type ThreadEvent,
  type ThreadReply,
  type ThreadSettings,
  takeTurn,
} from "./run.js";
import { EXIT, Terminal } from "./terminal.js";
import { STOP, type ThreadedCommand, type WorkerData } from "./threads.js";

type AnyJob = InputJob<InputTask, unknown, unknown>;

const JOBS: Readonly<Record<ThreadedCommand, () => Promise<(flags: never) => AnyJob>>> = {
  audit: async () => (await import("./commands/audit.js")).auditJob,
  strip: async () => (await import("./commands/strip.js")).stripJob,
  check: async () => (await import("./commands/check.js")).checkJob,
  fix: async () => (await import("./commands/fix.js")).fixJob,
  unzip: async () => (await import("./commands/unzip.js")).unzipJob,
};

/** A thread's terminal. It keeps what is said, for the main thread to say when that input's turn comes. */
class Transcript extends Terminal {
  readonly events: ThreadEvent<unknown>[] = [];

  override print(line: string): void {
    this.events.push(["print", line]);
  }

  override complain(line: string): void {
    this.events.push(["complain", line]);
  }
}

const { command, settings, hasEnded } = workerData as WorkerData;
const { flags, handsBackLocked } = settings as ThreadSettings;
const terminal = new Transcript({ showsProgress: false });

/** Null hands the task back to the main thread. */
async function answer(job: AnyJob, task: InputTask): Promise<ThreadReply<unknown, unknown> | null> {
  let isHandedBack = false;
  const work: AnyJob["work"] = async (archive, turn) => {
    isHandedBack = handsBackLocked && archive.encrypted;
    return isHandedBack ? null : job.work(archive, turn);
  };
  const reporter = new Reporter(terminal, task.input, flags);
  const emit = (part: unknown): void => void terminal.events.push(["emit", part]);
  terminal.exitCode = EXIT.done;
  const ending = await takeTurn({ ...job, work }, { task, terminal, reporter, emit }, () => false);
  reporter.finish();
  return isHandedBack ? null : { events: terminal.events.splice(0), ending, exitCode: terminal.exitCode };
}

process.on("exit", () => {
  removeTemporaryFiles();
  Atomics.store(hasEnded, 0, 1);
  Atomics.notify(hasEnded, 0);
});

const job = JOBS[command]().then((makeJob) => makeJob(flags as never));
parentPort?.on("message", async (task: InputTask | typeof STOP) => {
  if (task === STOP) process.exit();
  parentPort?.postMessage(await answer(await job, task));
});
