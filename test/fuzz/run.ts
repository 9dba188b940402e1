// npm run fuzz -- [--seconds N] [--seed N] [--jobs N] [TARGET...]
// Each target runs in a process of its own, which first saves every input, so that a hang or a crash leaves its cause.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { ftruncateSync, mkdirSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Random } from "../../scripts/random.js";
import { mutate } from "./mutate.js";
import { allowingTypedErrors, TARGETS } from "./targets.js";

const MEMORY_CAP_MB = 512;
const HANG_SECONDS = 10;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "300" },
    seed: { type: "string", default: "1" },
    jobs: { type: "string", default: `${availableParallelism()}` },
    child: { type: "boolean" },
  },
});
const folder = join(tmpdir(), "zipfork-fuzz");
const inputPath = (name) => join(folder, `${name}.bin`);

async function fuzz(name) {
  const { seeds, run } = TARGETS[name];
  const [random, fd, end] = [
    new Random(Number(values.seed)),
    openSync(inputPath(name), "w"),
    Date.now() + values.seconds * 1000,
  ];
  let count = 0;
  for (; Date.now() < end; count++) {
    const input = mutate(seeds, random);
    ftruncateSync(fd, writeSync(fd, input, 0, input.length, 0));
    await allowingTypedErrors(() => run(input));
    // Node frees a zlib handle that has failed only on a later turn of the event loop.
    if (count % 256 === 0) await setImmediate();
    if (process.resourceUsage().maxRSS > MEMORY_CAP_MB * 1024) throw new Error("past the memory cap");
  }
  console.log(`${name}: ${count} inputs, no fault`);
}

async function supervise(name) {
  const flags = ["--child", "--seconds", values.seconds, "--seed", values.seed, name];
  const child = spawn(
    process.execPath,
    [...process.execArgv, `--max-old-space-size=${MEMORY_CAP_MB}`, process.argv[1], ...flags],
    { stdio: "inherit" },
  );
  const watchdog = setInterval(() => {
    if (Date.now() - statSync(inputPath(name), { throwIfNoEntry: false })?.mtimeMs > HANG_SECONDS * 1000)
      child.kill("SIGKILL");
  }, 1000);
  const [status] = await once(child, "exit");
  clearInterval(watchdog);
  if (status === 0) return rmSync(inputPath(name));
  console.log(`${name}: ${child.killed ? "HANG" : "FAULT"} on ${inputPath(name)}`);
  process.exitCode = 1;
}

const waiting = positionals.length > 0 ? positionals : Object.keys(TARGETS);
if (!waiting.every((name) => name in TARGETS)) throw new Error(`The targets are ${Object.keys(TARGETS).join(", ")}`);
mkdirSync(folder, { recursive: true });
if (values.child) await fuzz(waiting[0]);
else {
  for (const name of waiting) rmSync(inputPath(name), { force: true });
  const work = async () => {
    while (waiting.length > 0) await supervise(waiting.shift());
  };
  await Promise.all(Array.from({ length: Number(values.jobs) }, work));
}
