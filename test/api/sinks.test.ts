import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../scripts/random.js";
import {
  extract,
  merge,
  open,
  pack,
  planStrip,
  recover,
  strip,
  toStream,
  writeFile,
  writeFolder,
} from "../../src/node/index.js";
import { CLIPPING, HEADER } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { all, asFolder } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { contentsOf, pair, zip } from "../support/zip.js";

// Both are larger than any buffer that is used again.
const LARGE = Buffer.from(new Random(12).bytes(5 * 2 ** 20));
const SMALL = Array.from({ length: 40 }, (_, at) => [`small ${at}`, LARGE.subarray(at, at + 60_000)]);
const ZIP = Buffer.from(
  zip([
    ["large", LARGE, { method: 0 }],
    ["__MACOSX/._large", HEADER],
    ...SMALL.map((entry) => [...entry, { method: 0 }]),
    ...pair("note", CLIPPING, ""),
  ]),
);
const TAR = Buffer.from(tar(tarMember("._large", HEADER), tarMember("large", LARGE)));
const RULES = { characters: "unix", ignoresCase: false, ignoresUnicodeForm: false };

/** Takes the bytes' whole buffer away, as sending them to a worker does. That spoils any other use of it. */
const takeAway = (bytes) => structuredClone(bytes, { transfer: [bytes.buffer] });

async function keptBySink(input, write) {
  const chunks = [];
  await write(await open(Buffer.from(input)), (bytes) => void chunks.push(takeAway(bytes)));
  return Buffer.concat(chunks);
}

const isLarge = (bytes) => LARGE.equals(bytes);

test.each([
  ["strip", (archive, sink) => strip(archive, sink, { force: true })],
  ["a plan", async (archive, sink) => (await planStrip(archive, { force: true })).write(sink)],
  ["merge", (archive, sink) => merge(archive, sink, { onlyForks: true })],
  ["extract", extract],
  ["pack", pack],
])("the sink of %s owns its bytes", async (_, write) => {
  const files = contentsOf(await keptBySink(ZIP, write));
  expect(isLarge(files.large)).toBe(true);
  expect(SMALL.filter(([name, data]) => !data.equals(files[name]))).toEqual([]);
});

test("so does that of a tar, a tar.gz and an archive that is clean already", async () => {
  expect(isLarge((await keptBySink(TAR, strip)).subarray(512, 512 + LARGE.length))).toBe(true);
  expect(isLarge(gunzipSync(await keptBySink(gzipSync(TAR), strip)).subarray(512, 512 + LARGE.length))).toBe(true);
  const clean = Buffer.from(zip([["large", LARGE, { method: 0 }]]));
  expect((await keptBySink(clean, strip)).equals(clean)).toBe(true);
});

test.each([
  ["extract", ZIP, (archive, target) => extract(archive, target, { layout: "native" }), "large", LARGE],
  ["merge", ZIP, (archive, target) => merge(archive, target, { onlyForks: true }), ...SMALL[7]],
  ["recover", ZIP, recover, "note/note.txt", Buffer.from("café\nsecond line")],
  ["strip", asFolder({ large: LARGE, "._large": HEADER }), strip, "large", LARGE],
])("the destination of %s owns its bytes", async (_, input, write, path, expected) => {
  const files = new Map();
  const destination = {
    rules: RULES,
    async add({ path, chunks }) {
      files.set(path, []);
      for await (const chunk of chunks) files.get(path).push(takeAway(chunk));
    },
    async setXattrs(path, xattrs) {
      for (const { name, bytes } of xattrs) files.set(`${path} ${name}`, [takeAway(bytes)]);
      return [];
    },
  };
  await write(await open(input), destination);
  expect([...files.keys()]).toContain(path);
  expect(Buffer.concat(files.get(path)).equals(expected)).toBe(true);
});

test("a sink that only borrows is spared the copy", async () => {
  const buffers = new Set();
  const sink = Object.assign((bytes) => void buffers.add(bytes.buffer), { borrows: true });
  await strip(await open(TAR), sink);
  expect(buffers).toContain(TAR.buffer);
});

test("toStream gives the output, and no faster than it is read", async () => {
  let written = 0;
  const stream = toStream(async (sink) => {
    for (; written < 100; written++) await sink(Uint8Array.of(written));
  });
  await sleep(10);
  expect(written).toBe(0);
  expect([...Buffer.concat(await all(stream))]).toEqual([...Array(100).keys()]);

  const archive = await open(ZIP);
  const response = new Response(toStream((sink) => strip(archive, sink, { force: true })));
  expect(isLarge(contentsOf(new Uint8Array(await response.arrayBuffer())).large)).toBe(true);
});

test("toStream passes a failure to its reader, and a cancellation to its writer", async () => {
  const archive = await open(ZIP);
  await expect(all(toStream((sink) => strip(archive, sink)))).rejects.toMatchObject({ code: "strip.content" });

  let writing = null;
  const reader = toStream((sink) => {
    writing = strip(archive, sink, { force: true });
    return writing;
  }).getReader();
  await reader.read();
  await reader.cancel("gone");
  await expect(writing).rejects.toBe("gone");
});

test("an abort ends the wait for a sink that has stalled", async () => {
  const controller = new AbortController();
  const archive = await open(TAR, { signal: controller.signal });
  const stalled = () => new Promise(() => setTimeout(() => controller.abort("too slow")));
  await expect(strip(archive, stalled)).rejects.toBe("too slow");
});

test("our own files and folders only borrow, so that writing them copies nothing", async () => {
  const { path } = workspace();
  const borrows = async (target) => target.borrows;
  expect([await writeFile(path("file"), borrows), await writeFolder(path("folder"), borrows)]).toEqual([true, true]);
});
