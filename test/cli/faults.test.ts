import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, linkSync, readdirSync, symlinkSync, watch } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { planStrip, writeFile, writeInPlace } from "../../src/node/index.js";
import { HEADER } from "../support/apple.js";
import { zeros } from "../support/bytes.js";
import { BIN, workspace } from "../support/cli.js";
import { using } from "../support/library.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

const DIRTY = zip(pair("a"));
const storedZeros = (size) => ["a", zeros(size), { method: 0 }];
const large = (size) => zip([storedZeros(size), ["__MACOSX/._a", HEADER]]);
const same = (a, b) => Buffer.compare(a, b) === 0;

/** Sends `signal` as soon as the command has made its temporary file. */
async function interrupt(folder, line, signal) {
  const child = spawn(process.execPath, [BIN, ...line.split(" ")], { cwd: folder, stdio: "ignore" });
  const watcher = watch(folder, (_, name) => name.endsWith(".tmp") && !child.killed && child.kill(signal));
  await once(child, "exit");
  watcher.close();
  expect(child.killed).toBe(true);
}

test.each(["SIGINT", "SIGTERM", "SIGKILL"])("after %s the original is intact or wholly replaced", async (signal) => {
  const input = large(80e6);
  const { folder, read, tree } = workspace({ "a.zip": input });
  await interrupt(folder, "strip --in-place a.zip", signal);
  expect(same(read("a.zip"), input) || same(read("a.zip"), zip([storedZeros(80e6)]))).toBe(true);
  if (signal !== "SIGKILL") expect(tree()).toEqual(["a.zip"]);
});

test("an extraction leaves no temporary file, however often it is interrupted", async () => {
  const { folder } = workspace({
    "a.zip": zip(Array.from({ length: 20_000 }, (_, at) => [`f${at}`, "x", { method: 0 }])),
  });
  const child = spawn(process.execPath, [BIN, "extract", "a.zip", "-o", "out"], { cwd: folder, stdio: "ignore" });
  const exited = once(child, "exit");
  const staged = () => readdirSync(folder).find((name) => name.endsWith(".tmp"));
  while (child.exitCode === null && !(staged() && existsSync(`${folder}/${staged()}/f2000`))) await sleep(1);
  while (child.kill("SIGINT")) await sleep(1);
  expect([await exited, readdirSync(folder)]).toEqual([[null, "SIGINT"], ["a.zip"]]);
});

testWith("bash").each(["strip --in-place", "strip -o b.zip", "merge -o b.zip", "extract -o out", "pack -o b.zip"])(
  "%s leaves nothing behind when a write fails",
  (line) => {
    const input = zip([
      ["a", crypto.getRandomValues(zeros(60_000))],
      ["__MACOSX/._a", HEADER],
    ]);
    const { shell, read, folder } = workspace({ "a.zip": input });
    expect(shell(`ulimit -f 20; zipfork ${line} a.zip`)).toMatchObject({
      status: 2,
      err: expect.stringMatching(/^error: a.zip: .*cannot be written.*\n$/),
    });
    expect([readdirSync(folder), same(read("a.zip"), input)]).toEqual([["a.zip"], true]);
  },
);

testWith("bash")("a write that fails on another thread fails the command", () => {
  const many = Array.from({ length: 1500 }, (_, at) => [`f${at}`, zeros(at === 1100 ? 60_000 : 9)]);
  const { shell, folder } = workspace({ "a.zip": zip(many) });
  expect(shell("ulimit -f 20; zipfork extract a.zip -o out")).toMatchObject({
    status: 2,
    err: expect.stringContaining("cannot be written"),
  });
  expect(readdirSync(folder)).toEqual(["a.zip"]);
});

test.runIf(process.platform === "linux").each(["strip a.zip -o /dev/full", "list a.zip > /dev/full"])(
  "%s says that the disk is full",
  (line) => {
    expect(workspace({ "a.zip": DIRTY }).shell(`zipfork ${line}`)).toMatchObject({
      status: 2,
      err: expect.stringContaining("the disk is full"),
    });
  },
);

test.each(["strip", "merge", "pack"])("%s refuses an output that is the input, also through a link", (command) => {
  const { zipfork, path, read } = workspace({ "a.zip": DIRTY });
  symlinkSync("a.zip", path("soft.zip"));
  linkSync(path("a.zip"), path("hard.zip"));
  for (const output of ["./a.zip", "soft.zip", "hard.zip"]) {
    expect(zipfork([command, "a.zip", "--overwrite", "-o", output])).toMatchObject({
      status: 2,
      err: expect.stringContaining("is the input"),
    });
  }
  expect(read("a.zip")).toEqual(DIRTY);
});

test("extraction does not replace its own input", () => {
  const input = zip([["a.zip", "inner"]]);
  const { zipfork, read } = workspace({ "a.zip": input });
  expect([zipfork("extract a.zip -o . --overwrite").status, read("a.zip")]).toEqual([2, input]);
});

test("an input that changes while it is read is not replaced, and gives no output", async () => {
  const { path, tree, read } = workspace({ "a.zip": DIRTY });
  await using(path("a.zip"), {}, async (archive) => {
    const plan = await planStrip(archive);
    appendFileSync(path("a.zip"), "more");
    await expect(writeInPlace(plan)).rejects.toMatchObject({ code: "input.changed" });
    await expect(writeFile(path("b.zip"), (sink) => plan.write(sink), { input: archive })).rejects.toMatchObject({
      code: "input.changed",
    });
  });
  expect([tree(), read("a.zip").length]).toEqual([["a.zip"], DIRTY.length + 4]);
});

test("a rewritten archive that the second reader rejects does not replace the original", async () => {
  const { path, read, tree } = workspace({ "a.zip": DIRTY });
  await using(path("a.zip"), {}, async (archive) => {
    const plan = await planStrip(archive);
    archive.container.rewriter.write = async (_, sink) => {
      await sink(zip([["a", "something else"]]));
      return [];
    };
    await expect(writeInPlace(plan)).rejects.toMatchObject({ code: "output.rejected" });
  });
  expect([tree(), read("a.zip")]).toEqual([["a.zip"], DIRTY]);
});
