// Runs one operation of the built library on an input in memory, as a server would. Prints, in milliseconds, the longest
// time for which the event loop did not turn, and how long an abort at a third of the way took to be heard.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Library from "../../src/node/index.js";
import type { SERVER_OPERATIONS } from "./jobs.js";

type Name = (typeof SERVER_OPERATIONS)[number];
type Operation = (library: typeof Library, archive: Library.Archive) => Promise<unknown>;

const discard = (): void => {};

async function drain(records: AsyncIterable<unknown>): Promise<void> {
  for await (const _ of records);
}

const OPERATIONS: Readonly<Record<Name, Operation>> = {
  list: ({ list }, archive) => drain(list(archive)),
  show: ({ show }, archive) => drain(show(archive)),
  audit: ({ audit }, archive) => drain(audit(archive)),
  files: ({ files }, archive) => drain(files(archive)),
  strip: ({ strip }, archive) => strip(archive, discard),
  fix: ({ fix }, archive) => fix(archive, discard, { for: "lambda" }),
  unzip: ({ unzip }, archive) => unzip(archive, discard),
  extract: ({ extract }, archive) => extract(archive, discard),
  merge: ({ merge }, archive) => merge(archive, discard),
  recover: ({ recover }, archive) => recover(archive, discard),
  pack: ({ pack }, archive) => pack(archive, discard),
};

const [name = "", path = ""] = process.argv.slice(2);
const library: typeof Library = await import(
  pathToFileURL(resolve(import.meta.dirname, "../../dist/lib/node/index.js")).href
);
const bytes = readFileSync(path);

async function run(signal?: AbortSignal): Promise<void> {
  const archive = await library.open(bytes, { signal });
  await OPERATIONS[name as Name](library, archive).finally(() => archive.close());
}

const start = performance.now();
let [lastTurn, longest] = [start, 0];
const noteTurn = (): void => {
  longest = Math.max(longest, performance.now() - lastTurn);
  lastTurn = performance.now();
};
const ticking = setInterval(noteTurn, 1);
await run();
noteTurn();
clearInterval(ticking);

const wait = Math.round((performance.now() - start) / 3);
const due = performance.now() + wait;
const wasHeard = await run(AbortSignal.timeout(wait)).then(
  () => false,
  (error: Error) => error.name === "TimeoutError",
);
console.log(JSON.stringify({ longest, abort: wasHeard ? performance.now() - due : null }));
