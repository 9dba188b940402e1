import type { Workload } from "./workloads.js";

/** In a command, `IN` is the workload. Outputs are called `out` or `out.zip`. */
export interface Job {
  readonly command: string;
  readonly workload: Workload;
  /** The first is the one that the target is stated against. */
  readonly peers: readonly string[];
  readonly mostTime?: number;
  readonly mostMegabytes?: number;
  readonly rounds: number;
}

const STRIP = "zipfork strip IN -o out.zip";
const EXTRACT = "zipfork extract --layout appledouble IN -o out";
const PACK = "zipfork pack IN -o out.zip";
const STRIP_PEERS = ["zip -q -d IN __MACOSX/* *.DS_Store --out out.zip", "cp IN out.zip"];
const UNZIP = "unzip -q IN -d out";

export const JOBS: readonly Job[] = [
  { command: STRIP, workload: "many", peers: STRIP_PEERS, mostTime: 0.9, mostMegabytes: 120, rounds: 31 },
  { command: STRIP, workload: "huge-count", peers: STRIP_PEERS, mostTime: 0.4, mostMegabytes: 250, rounds: 7 },
  { command: STRIP, workload: "big", peers: STRIP_PEERS, mostTime: 0.7, mostMegabytes: 100, rounds: 9 },
  {
    command: "zipfork fix --for lambda IN -o out.zip",
    workload: "huge-count",
    peers: STRIP_PEERS,
    mostTime: 1,
    mostMegabytes: 300,
    rounds: 7,
  },
  {
    command: "zipfork strip --also owner IN -o out.zip",
    workload: "huge-count",
    peers: [STRIP],
    mostTime: 1.5,
    rounds: 3,
  },
  { command: STRIP, workload: "small", peers: ["node -e 0"], mostTime: 2.2, rounds: 61 },
  {
    command: "zipfork list --json IN",
    workload: "many",
    peers: ["lsar -j IN"],
    mostTime: 0.06,
    mostMegabytes: 200,
    rounds: 3,
  },
  {
    command: "zipfork audit --json IN",
    workload: "many",
    peers: ["unzip -tq IN"],
    mostTime: 1.5,
    mostMegabytes: 200,
    rounds: 11,
  },
  { command: EXTRACT, workload: "many", peers: [UNZIP], mostTime: 0.6, mostMegabytes: 200, rounds: 5 },
  { command: EXTRACT, workload: "big", peers: [UNZIP], mostTime: 0.4, mostMegabytes: 200, rounds: 3 },
  {
    command: "zipfork unzip IN -d out",
    workload: "many",
    peers: [`${UNZIP} -x __MACOSX/*`],
    mostTime: 0.8,
    mostMegabytes: 200,
    rounds: 5,
  },
  { command: "zipfork strip -r IN -o out", workload: "collection", peers: ["zip-each IN"], mostTime: 0.7, rounds: 5 },
  {
    command: PACK,
    workload: "many-unpacked",
    peers: ["zip -qr out.zip IN"],
    mostTime: 1.5,
    mostMegabytes: 200,
    rounds: 5,
  },
  { command: "zipfork merge IN -o out", workload: "many", peers: ["unar -q -k hidden IN -o out"], rounds: 1 },
];

export interface GrowthJob {
  readonly command: string;
  /** Whether its inputs are the unpacked folders. */
  readonly isUnpacked?: boolean;
}

/** Each is run on `many` and on `huge-count`, which has ten times the entries. */
export const GROWTH_JOBS: readonly GrowthJob[] = [
  { command: STRIP },
  { command: "zipfork strip --only private IN -o out.zip" },
  { command: "zipfork list --json IN" },
  { command: "zipfork show --json IN" },
  { command: "zipfork audit --json IN" },
  { command: "zipfork unzip IN -d out" },
  { command: "zipfork recover IN -o out" },
  { command: "zipfork merge IN -o out" },
  { command: "zipfork merge IN -o out.zip" },
  { command: EXTRACT },
  { command: PACK },
  { command: PACK, isUnpacked: true },
];
export const MOST_GROWTH = 12;
export const FLAT_MEGABYTES = 300;

/** The rows of the table in `longest-block.ts`. */
export const SERVER_OPERATIONS = [
  "list",
  "show",
  "audit",
  "files",
  "strip",
  "fix",
  "unzip",
  "extract",
  "merge",
  "recover",
  "pack",
] as const;
export const LONGEST_BLOCK_MS = 100;
