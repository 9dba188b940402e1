// A command that does one thing to each input and says what it did: strip, fix or unzip.

import { type Archive, ZipforkError } from "../../node/index.js";
import { withRemedy } from "../../present/remedies.js";
import { raiseExitCode } from "../exit.js";
import type { CommonFlags } from "../flags.js";
import { openInput, openOptions } from "../inputs.js";
import { canPrompt } from "../password.js";
import { Reporter } from "../reporter.js";
import type { Terminal } from "../terminal.js";
import { inThreads, type ThreadSetup } from "./threads.js";
import type { Said, Transcript } from "./transcript.js";

/** Tasks and results pass between threads, so they are plain data. */
export interface Job<Task extends { readonly input: string }, Result> {
  readonly name: ThreadSetup["job"];
  readonly flags: CommonFlags;
  /** Whether to ask for a missing password. */
  readonly prompts: boolean;
  /** In place of opening `task.input`. */
  open?(task: Task): Promise<Archive>;
  work(archive: Archive, task: Task, reporter: Reporter, terminal: Terminal): Promise<Result>;
}

type AnyTask = { readonly input: string };

/** `failure` has been reported already. */
export type Done<Result> = { readonly result: Result } | { readonly failure: string };

/** What a thread is told once. */
export interface JobSettings {
  readonly flags: CommonFlags;
  /** Whether the main thread could ask for a password. */
  readonly canAsk: boolean;
}

interface Reply<Result> {
  /** Null where the input needs a password, which only the main thread can ask for. */
  readonly done: Done<Result> | null;
  readonly said: readonly Said[];
  readonly exitCode: Parameters<typeof raiseExitCode>[0];
}

/** Not even a bug of ours may end a run over ten thousand archives. */
export function failureOf(error: unknown): string {
  if (!(error instanceof ZipforkError) && process.env.ZIPFORK_DEBUG) throw error;
  return error instanceof ZipforkError ? withRemedy(error) : `internal error: ${String(error)}`;
}

/** Does one task on this thread, and reports its failure. */
export async function perform<Task extends AnyTask, Result>(
  job: Job<Task, Result>,
  task: Task,
  terminal: Terminal,
): Promise<Done<Result>> {
  const reporter = new Reporter(terminal, task.input, job.flags);
  try {
    const settings = { ...openOptions(job.flags), prompts: job.prompts, onProgress: terminal.progressFor(task.input) };
    const archive = await (job.open?.(task) ?? openInput(task.input, settings));
    const result = await job.work(archive, task, reporter, terminal).finally(() => archive.close());
    reporter.finish();
    return { result };
  } catch (error) {
    const failure = failureOf(error);
    reporter.fail(failure);
    return { failure };
  } finally {
    terminal.endProgress();
    terminal.flush();
  }
}

/** Does one task on a thread of the pool, and returns what it would have printed. */
export async function performApart<Task extends AnyTask, Result>(
  job: Job<Task, Result>,
  task: Task,
  transcript: Transcript,
  { canAsk }: JobSettings,
): Promise<Reply<Result>> {
  const mayAsk = canAsk && job.prompts && openOptions(job.flags).password === undefined;
  const work: Job<Task, Result | null>["work"] = async (archive, ...rest) =>
    mayAsk && archive.encrypted ? null : job.work(archive, ...rest);
  process.exitCode = 0;
  const done = await perform({ ...job, prompts: false, work }, task, transcript);
  return {
    done: "result" in done && done.result === null ? null : (done as Done<Result>),
    said: transcript.said.splice(0),
    exitCode: process.exitCode as Reply<Result>["exitCode"],
  };
}

/** Does the tasks on `threads` threads. What they say is printed, and their results are yielded, in the tasks' order. */
export async function* performAll<Task extends AnyTask, Result>(
  job: Job<Task, Result>,
  tasks: readonly Task[],
  threads: number,
  terminal: Terminal,
): AsyncGenerator<readonly [Task, Done<Result>]> {
  if (threads < 2) {
    for (const task of tasks) yield [task, await perform(job, task, terminal)];
    return;
  }
  const settings: JobSettings = { flags: job.flags, canAsk: canPrompt() };
  // A thread cannot see whether standard error is a terminal.
  const env = terminal.errors.paint("red", "x") === "x" ? undefined : { FORCE_COLOR: "1" };
  const onProgress = terminal.progressFor(`${tasks.length} inputs`);
  let count = 0;
  for await (const [task, reply] of inThreads<Task, Reply<Result>>({ job: job.name, settings, env }, tasks, threads)) {
    if (reply instanceof Error) {
      const failure = `its thread was stopped: ${reply.message}`;
      new Reporter(terminal, task.input, job.flags).fail(failure);
      yield [task, { failure }];
      continue;
    }
    for (const [how, line] of reply.said) terminal[how](line);
    terminal.flush();
    raiseExitCode(reply.exitCode);
    if (!reply.done) terminal.endProgress();
    yield [task, reply.done ?? (await perform(job, task, terminal))];
    onProgress?.({ stage: "working", done: ++count, total: tasks.length });
  }
  terminal.endProgress();
}
