// The wrappers that we write, opened by other people's programs.
import fc from "fast-check";
import { expect } from "vitest";
import { readApple } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { written } from "../../support/library.js";
import { asAppleSingle, macFile } from "../../support/mac-files.js";
import { testWith } from "../../support/tools.js";

const RANDOM = fc.sample(macFile, { seed: 1740, numRuns: 14 });
/** MacBinary pads to 128 bytes, and BinHex marks a run with 0x90 and counts it in one byte. */
const EDGES = [0, 1, 127, 128, 129, 70_000].map((size, at) => ({
  ...RANDOM[at],
  data: bytes("\x90".repeat(size)),
  fork: bytes("f".repeat(size + 1)),
}));
const FILES = [...RANDOM, ...EDGES];

/** A folder with each of the files in a wrapper that is called by its number. */
async function wrapped(format) {
  const place = workspace();
  for (const [at, file] of FILES.entries())
    place.write(`${at}`, Object.values((await written("merge", asAppleSingle(file), { format })).files)[0]);
  return place;
}

// It does not read version 1 of AppleSingle.
testWith("unar").each([
  ["applesingle", "utf-8"],
  ["macbinary", "macintosh"],
  ["binhex", "macintosh"],
])("unar gets the name, both forks and the Finder Info from %s", async (format, encoding) => {
  const { tool, read } = await wrapped(format);
  for (const [at, { name, data, fork, finder }] of FILES.entries()) {
    expect(tool("unar", ["-q", "-D", "-k", "visible", "-e", encoding, "-o", `${at}.out`, `${at}`]).status).toBe(0);
    if (data.length > 0) expect(read(`${at}.out/${name}`)).toEqual(data);
    // It writes a header only for a fork.
    if (fork.length === 0) continue;
    const { entries } = readApple(read(`${at}.out/${name}.rsrc`));
    expect([entries[2], entries[9].slice(0, 10)]).toEqual([fork, finder.slice(0, 10)]);
  }
});

testWith("lsar")("lsar reads the dates of MacBinary", async () => {
  const { tool } = await wrapped("macbinary");
  for (const [at, { created }] of RANDOM.entries()) {
    const [entry] = JSON.parse(tool("lsar", ["-j", `${at}`], { env: { ...process.env, TZ: "UTC" } }).out).lsarContents;
    const seconds = [entry.XADCreationDate, entry.XADLastModificationDate].map((date) => Date.parse(date) / 1000);
    expect(seconds).toEqual([created + 946_684_800, created + 946_684_860]);
  }
});
