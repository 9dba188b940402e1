// The operations on an input that they open themselves, and with a path as their target.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import * as portable from "../../src/index.js";
import * as zipfork from "../../src/node/index.js";
import { CLIPPING } from "../support/apple.js";
import { all } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { scratch } from "../support/tools.js";
import { namesIn, pair, zip } from "../support/zip.js";

const { fix, planStrip, strip, unzip } = zipfork;
const BY_NAME = { ...zipfork };
const DIRTY = Buffer.from(zip([...pair("a.txt"), ...pair("b.txt")]));
const ALL_FORK = Buffer.from(zip(pair("note", CLIPPING, "")));
/** The inner archive is cut short, so its junk cannot be removed. */
const HALF = Buffer.from(zip([...pair("a.txt"), ["inner.zip", DIRTY.subarray(0, -30)]]));

const namesOf = async (blob) => namesIn(new Uint8Array(await blob.arrayBuffer()));
const discard = () => {};

/** Gives a function from a name to its path in a new folder with these files. */
function folderWith(files) {
  const folder = scratch();
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(join(folder, name, ".."), { recursive: true });
    writeFileSync(join(folder, name), data);
  }
  return (name = "") => join(folder, name);
}

describe.each([
  ["zipfork", portable],
  ["zipfork/node", zipfork],
])("%s", (_, { clean, fix, open, planFix, planStrip, strip, toBytes }) => {
  test("clean takes what open takes, and the options of open and strip", async () => {
    for (const input of [DIRTY, new Blob([DIRTY]), new Blob([DIRTY]).stream(), await open(DIRTY)])
      expect(await namesOf(await clean(input))).toEqual(["a.txt", "b.txt"]);
    expect(await namesOf(await clean(DIRTY, { omit: ["b.txt"], accept: ["zip"] }))).toEqual(["a.txt"]);
    await expect(clean(DIRTY, { limits: { entries: 1 } })).rejects.toMatchObject({ code: "limit.entries" });
    await expect(clean(DIRTY, { forse: true })).rejects.toThrow('"forse" is not an option of clean');
    await expect(clean(ALL_FORK)).rejects.toMatchObject({ code: "strip.content" });
  });

  test("only a ZIP has the type of one", async () => {
    expect((await clean(DIRTY)).type).toBe("application/zip");
    expect((await clean(tar(tarMember("a.txt", "hello")))).type).toBe("application/octet-stream");
  });

  test("an archive that the caller opened stays open", async () => {
    const archive = await open(DIRTY);
    await clean(archive);
    expect(await namesOf(await clean(archive))).toEqual(["a.txt", "b.txt"]);
  });

  test.each([
    ["strip", strip],
    ["fix", fix],
    ["a plan of strip", async (input, sink, options) => (await planStrip(input, options)).write(sink)],
    ["a plan of fix", async (input, sink, options) => (await planFix(input, options)).write(sink)],
    ["clean", async (input, sink, options) => sink(new Uint8Array(await (await clean(input, options)).arrayBuffer()))],
  ])("%s writes no byte of a half-cleaned ZIP, unless it is told to", async (_, write) => {
    const written = [];
    for (const options of [{}, { force: true }])
      await expect(write(HALF, (bytes) => void written.push(bytes), options)).rejects.toMatchObject({
        name: "FormatError",
        code: "strip.incomplete",
        message: expect.stringContaining("inner.zip"),
        details: { diagnostics: [{ path: "inner.zip", severity: "error" }] },
      });
    expect(written).toEqual([]);
    expect(namesIn(await toBytes((sink) => write(HALF, sink, { partial: true })))).toEqual(["a.txt", "inner.zip"]);
  });

  test("the plan for a stream can be written", async () => {
    const plan = await planStrip(new Blob([DIRTY]).stream());
    expect(namesIn(await toBytes((sink) => plan.write(sink)))).toEqual(["a.txt", "b.txt"]);
  });

  test("the body of a multipart form is named as one", async () => {
    const form = new FormData();
    form.set("title", "mine");
    form.set("file", new Blob([DIRTY]), "a.zip");
    for (const options of [{}, { accept: ["zip"] }])
      await expect(open(new Response(form).body, options)).rejects.toMatchObject({
        code: "input.multipart",
        message: expect.stringContaining("multipart form"),
      });
  });
});

// Only Linux lists a process's open files in this way.
describe.runIf(process.platform === "linux")("the input is closed", () => {
  const isOpen = (path) =>
    readdirSync("/proc/self/fd").some(
      (fd) => existsSync(`/proc/self/fd/${fd}`) && readlinkSync(`/proc/self/fd/${fd}`) === path,
    );

  test.each(["items", "files", "list", "show", "audit"])("when a loop over %s ends, early or not", async (name) => {
    const path = folderWith({ "a.zip": readFileSync("zips/download.zip") })("a.zip");
    const records = BY_NAME[name](path);
    expect([(await records.next()).done, isOpen(path)]).toEqual([false, true]);
    await records.return();
    expect(isOpen(path)).toBe(false);
    await all(BY_NAME[name](path));
    expect(isOpen(path)).toBe(false);
  });

  test.each(["strip", "fix", "unzip", "merge", "extract", "pack"])("when %s ends or fails", async (name) => {
    const path = folderWith({ "a.zip": DIRTY })("a.zip");
    await BY_NAME[name](path, discard);
    await expect(BY_NAME[name](path, () => Promise.reject(new Error("full")))).rejects.toThrow("full");
    expect(isOpen(path)).toBe(false);
  });

  test("once a plan is made, and again once it is written", async () => {
    const at = folderWith({ "a.zip": DIRTY });
    const plan = await planStrip(at("a.zip"));
    expect([plan.summary.headers, [...plan.junk()].length > 0, isOpen(at("a.zip"))]).toEqual([2, true, false]);
    await plan.write(at("b.zip"));
    expect(isOpen(at("a.zip"))).toBe(false);
    await zipfork.writeInPlace(plan);
    for (const name of ["a.zip", "b.zip"]) expect(namesIn(readFileSync(at(name)))).toEqual(["a.txt", "b.txt"]);
  });
});

describe("a path as a target", () => {
  test("strip replaces nothing unasked, and never its input", async () => {
    const at = folderWith({ "a.zip": DIRTY, "b.zip": "mine" });
    await expect(strip(at("a.zip"), at("b.zip"))).rejects.toMatchObject({ code: "output.exists" });
    await expect(strip(at("a.zip"), at("a.zip"), { overwrite: true })).rejects.toMatchObject({
      code: "output.is-input",
    });
    await strip(Readable.from([DIRTY]), pathToFileURL(at("b.zip")), { overwrite: true });
    expect(namesIn(readFileSync(at("b.zip")))).toEqual(["a.txt", "b.txt"]);
  });

  test("a refusal, a failure or a misleading name leaves nothing", async () => {
    const at = folderWith({});
    await expect(strip(ALL_FORK, at("new/b.zip"))).rejects.toMatchObject({ code: "strip.content" });
    await expect(fix(HALF, at("new/b.zip"))).rejects.toMatchObject({ code: "strip.incomplete" });
    for (const [name, path] of [
      ["strip", at("b.tar.gz")],
      ["strip", at("b/")],
      ["strip", ""],
      ["pack", at("b.7z")],
      ["unzip", at("b.zip")],
      ["extract", at("b.tar")],
    ])
      await expect(BY_NAME[name](DIRTY, path), path).rejects.toMatchObject({ code: "usage.output" });
    expect(readdirSync(at())).toEqual([]);
  });

  test.skipIf(process.platform === "win32")("the output of a private input is private", async () => {
    const at = folderWith({ "a.zip": DIRTY });
    chmodSync(at("a.zip"), 0o600);
    await strip(at("a.zip"), at("b.zip"));
    await unzip(at("a.zip"), at("c"));
    expect(["b.zip", "c/a.txt"].map((name) => statSync(at(name)).mode & 0o077)).toEqual([0, 0]);
  });

  test("the name decides between a folder and a ZIP", async () => {
    const at = folderWith({ "in/a.txt": "a", "in/b.txt": "b", "in/.DS_Store": "" });
    await strip(at("in"), at("copy"));
    await zipfork.merge(DIRTY, at("merged"), { onlyForks: true });
    for (const name of ["copy", "merged"]) expect(readdirSync(at(name))).toEqual(["a.txt", "b.txt"]);
    await strip(at("in"), at("copy.zip"));
    await fix(at("in"), at("fixed.cbz"));
    await zipfork.pack(at("copy"), at("packed.zip"));
    for (const name of ["copy.zip", "fixed.cbz", "packed.zip"])
      expect(namesIn(readFileSync(at(name)))).toEqual(["a.txt", "b.txt"]);
  });

  test("merge writes one wrapper or a disk where the name says so, also for a plain file", async () => {
    const at = folderWith({ "a.txt": "hello" });
    await zipfork.merge(at("a.txt"), at("a.as"));
    await zipfork.merge(DIRTY, at("a.dsk"));
    expect(readFileSync(at("a.as")).readUInt32BE(0)).toBe(0x00051600);
    expect(readFileSync(at("a.dsk")).toString("latin1", 1024, 1026)).toBe("BD");
  });

  test("a second unzip leaves equal files alone, and mixes no versions unasked", async () => {
    const at = folderWith({});
    const [first, second] = [
      zip([
        ["a", "one"],
        ["b", "one"],
      ]),
      zip([
        ["a", "one"],
        ["b", "two"],
        ["c", "two"],
      ]),
    ];
    const texts = () => readdirSync(at("out")).map((name) => readFileSync(at(`out/${name}`), "utf8"));
    await unzip(first, at("out"));
    const { ino } = statSync(at("out/a"));
    expect(await unzip(first, at("out"))).toMatchObject({ files: 2, failed: 0 });
    await expect(unzip(second, at("out"))).rejects.toMatchObject({
      code: "output.exists",
      details: { differing: ["b"] },
    });
    expect(texts()).toEqual(["one", "one"]);
    await unzip(second, at("out"), { skipExisting: true });
    expect(texts()).toEqual(["one", "one", "two"]);
    await unzip(second, at("out"), { overwrite: true });
    expect([texts(), statSync(at("out/a")).ino]).toEqual([["one", "two", "two"], ino]);
  });
});
