// Times the built command against its peers, as whole processes that take turns. Words after `--` pick the jobs.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { AWKWARD_JOBS, AWKWARD_MEGABYTES, type AwkwardJob, CAPS, makeAwkward } from "./awkward.js";
import {
  FLAT_MEGABYTES,
  GROWTH_JOBS,
  type GrowthJob,
  JOBS,
  LONGEST_BLOCK_MS,
  MOST_GROWTH,
  SERVER_OPERATIONS,
} from "./jobs.js";
import { makeWorkload, type Workload } from "./workloads.js";

interface Run {
  readonly seconds: number;
  /** User and system time together. */
  readonly cpuSeconds: number;
  readonly megabytes: number;
  readonly status: number | null;
  readonly complaint: string;
}

const FOLDER = process.env.ZIPFORK_BENCH_DIR ?? join(tmpdir(), "zipfork-bench");
const MOST_ROUNDS = Number(process.env.ZIPFORK_BENCH_ROUNDS ?? Number.POSITIVE_INFINITY);
const BIN = resolve("dist/cli/zipfork.cjs");
const ZIP_EACH = resolve("scripts/bench/zip-each.sh");
const LONGEST_BLOCK = resolve("scripts/bench/longest-block.ts");
const NEEDS = "The benchmark needs Debian's time, zip, unzip and unar.";
// Loading extra certificates would add to every start of Node.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

function clearOutputs(): void {
  for (const name of ["out", "out.zip", "memory"]) rmSync(join(FOLDER, name), { recursive: true, force: true });
  // The disk must not still be busy with the last run's files.
  spawnSync("sync");
}

function runOnce(command: string, IN: string): Run {
  clearOutputs();
  const words = command
    .split(" ")
    .flatMap(
      (word) =>
        ({ IN, "zip-each": ["sh", ZIP_EACH], zipfork: [process.execPath, BIN], node: process.execPath })[word] ?? word,
    );
  const start = performance.now();
  const { status, error, stderr } = spawnSync("time", ["-f", "%U %S %M", "-q", "-o", "memory", ...words], {
    cwd: FOLDER,
    env,
    stdio: ["ignore", "ignore", "pipe"],
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`${error}\n${NEEDS}`);
  const [user = 0, system = 0, kibibytes = 0] = readFileSync(join(FOLDER, "memory"), "utf8").split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6, status, complaint: `${stderr}` };
}

function measure(command: string, workload: Workload): Run {
  const run = runOnce(command, makeWorkload(FOLDER, workload));
  if (run.status !== 0) throw new Error(`${command} failed: ${run.complaint}\n${NEEDS}`);
  return run;
}

/** Every other round goes backwards, since a run is helped or hurt by what the one before it left in memory. */
function measureRound(commands: readonly string[], workload: Workload, round: number): Run[] {
  const inOrder = <T>(list: readonly T[]): T[] => (round % 2 === 0 ? [...list] : list.toReversed());
  return inOrder(inOrder(commands).map((command) => measure(command, workload)));
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

function against(value: number, most: number | undefined, digits: number, unit: string): string {
  const verdict = most === undefined ? "" : ` (${value <= most ? "≤" : "**misses**"} ${most})`;
  return `${value.toFixed(digits)}${unit}${verdict}`;
}

function title(command: string): string {
  return `\`${command.replace(/^zipfork | IN.*| -q\b/g, "")}\``;
}

const rowOf = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
/** It waits for its first row, so that a table with none is left out. */
let heading = "";

function printRow(...cells: string[]): void {
  console.log(heading + rowOf(cells));
  heading = "";
}

function printHeading(...cells: string[]): void {
  heading = `\n${rowOf(cells)}\n${rowOf(cells.map(() => "---"))}\n`;
}

async function printAwkward({ input, command, exits = [0, 0] }: AwkwardJob): Promise<void> {
  const small = runOnce(`${CAPS} ${command}`, await makeAwkward(FOLDER, input, 1));
  const large = runOnce(`${CAPS} ${command}`, await makeAwkward(FOLDER, input, 10));
  // A run that a cap has stopped has an unexpected exit code too.
  const timeOf = ({ cpuSeconds, status }: Run, expected: number): string =>
    `${cpuSeconds.toFixed(2)} s${status !== expected ? ` (**fails** with ${status})` : status ? `, exit ${status}` : ""}`;
  printRow(
    title(command),
    input,
    timeOf(small, exits[0]),
    timeOf(large, exits[1]),
    against(large.cpuSeconds / small.cpuSeconds, MOST_GROWTH, 1, "×"),
    against(Math.max(small.megabytes, large.megabytes), AWKWARD_MEGABYTES, 0, " MB"),
  );
}

function printGrowth({ command, isUnpacked }: GrowthJob): void {
  const ending = isUnpacked ? "-unpacked" : "";
  const runs = Array.from({ length: Math.min(3, MOST_ROUNDS) }, () => measure(command, `many${ending}`));
  const many = median(runs.map(({ cpuSeconds }) => cpuSeconds));
  const huge = measure(command, `huge-count${ending}`);
  printRow(
    title(command),
    isUnpacked ? "folder" : "ZIP",
    command.endsWith(".zip") ? "ZIP" : command.endsWith(" out") ? "folder" : "JSON",
    `${many.toFixed(2)} s`,
    `${huge.cpuSeconds.toFixed(2)} s`,
    against(huge.cpuSeconds / many, MOST_GROWTH, 1, "×"),
    against(huge.megabytes, FLAT_MEGABYTES, 0, " MB"),
  );
}

function printBlocks(operation: string): void {
  const args = [...process.execArgv, LONGEST_BLOCK, operation, join(FOLDER, makeWorkload(FOLDER, "many"))];
  const { longest, abort } = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  const heard = abort === null ? "**not heard**" : against(abort, LONGEST_BLOCK_MS, 0, " ms");
  printRow(`\`${operation}\``, against(longest, LONGEST_BLOCK_MS, 0, " ms"), heard);
}

const isWanted = (text: string): boolean => process.argv.slice(2).every((word) => text.includes(word));

mkdirSync(FOLDER, { recursive: true });
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
printHeading("Job", "Workload", "Time", "Against", "Its time", "Ratio", "Peak memory");
for (const { command, workload, peers, mostTime, mostMegabytes, rounds } of JOBS) {
  if (!isWanted(`${command} ${workload} ratios`)) continue;
  const runs = Array.from({ length: Math.min(rounds, MOST_ROUNDS) }, (_, round) =>
    measureRound([command, ...peers], workload, round),
  );
  const seconds = (column: number): number[] => runs.map((round) => round[column]?.seconds ?? 0);
  const peak = Math.max(...runs.map(([ours]) => ours?.megabytes ?? 0));
  for (const [at, peer] of peers.entries()) {
    // A ratio within each round cancels most of a shared machine's changes of speed.
    const ratio = median(seconds(0).map((ours, round) => ours / (seconds(at + 1)[round] as number)));
    const theirs = [
      title(peer),
      `${median(seconds(at + 1)).toFixed(3)} s`,
      against(ratio, at === 0 ? mostTime : undefined, 2, "×"),
    ];
    if (at > 0) printRow("", "", "", ...theirs, "");
    else
      printRow(
        title(command),
        workload,
        `${median(seconds(0)).toFixed(3)} s`,
        ...theirs,
        against(peak, mostMegabytes, 0, " MB"),
      );
  }
}
printHeading("Command", "From", "To", "CPU time on many", "On huge-count", "Growth", "Peak memory on huge-count");
for (const job of GROWTH_JOBS) if (isWanted(`${job.command} growth`)) printGrowth(job);
printHeading("Command", "Awkward input", "CPU time", "At ten times the size", "Growth", "Peak memory");
for (const job of AWKWARD_JOBS) if (isWanted(`${job.command} ${job.input} awkward`)) await printAwkward(job);
printHeading("Operation", "Longest block on many", "Abort heard after");
for (const name of SERVER_OPERATIONS) if (isWanted(`${name} blocks`)) printBlocks(name);
clearOutputs();
