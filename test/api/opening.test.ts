import { PassThrough, Readable } from "node:stream";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { open as openPortable } from "../../src/index.js";
import { list, open, streamSink } from "../../src/node/index.js";
import { HEADER, macBinary } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { all, asFolder } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { pair, zip } from "../support/zip.js";

const ZIP = zip(pair("a.txt"));
const TAR = tar(tarMember("a.txt", "hello"));

const KINDS = [
  ["zip", "a ZIP", ZIP],
  ["zip", "a self-extracting ZIP", zip(pair("a.txt"), { prefix: `MZ${"\0".repeat(2000)}` })],
  ["tar", "a tar", TAR],
  ["tar", "a tar that ends in a ZIP", tar(tarMember("a.zip", ZIP))],
  ["tar.gz", "a tar.gz", gzipSync(TAR)],
  ["file", "a MacBinary file", macBinary()],
  ["folder", "a list of files", asFolder({ a: "hello", "._a": HEADER })],
];
const REFUSED = { name: "UnsupportedError", code: "input.not-accepted" };

describe.each([
  ["zipfork", openPortable],
  ["zipfork/node", open],
])("open of %s", (_, open) => {
  test.each(KINDS)("with accept, takes only for %s %s", async (kind, _, input) => {
    expect((await open(input, { accept: [kind] })).format).toBe(kind);
    const others = ["zip", "tar", "tar.gz", "file", "folder"].filter((other) => other !== kind);
    await expect(open(input, { accept: others })).rejects.toMatchObject(REFUSED);
  });

  test("with accept, refuses any other input before it inflates or faults it", async () => {
    const options = { accept: ["zip"], limits: { totalSize: 0 } };
    for (const input of [
      gzipSync(ZIP),
      gzipSync(TAR),
      TAR.subarray(0, 515),
      Buffer.from("Rar!\x1a\x07\0"),
      Buffer.of(),
    ])
      await expect(open(input, options)).rejects.toMatchObject(REFUSED);
    await expect(open(ZIP.subarray(0, 60), options)).rejects.toMatchObject({ code: "zip.cut-short" });
    await expect(open(ZIP, { accept: [".zip"] })).rejects.toMatchObject({ code: "usage.choice" });
  });

  test("takes an input of just inputSize, and no more", async () => {
    for (const make of [() => ZIP, () => new Blob([ZIP]), () => new Blob([ZIP]).stream(), () => Readable.from([ZIP])]) {
      expect(await all(list(await open(make(), { limits: { inputSize: ZIP.length } })))).toHaveLength(1);
      await expect(open(make(), { limits: { inputSize: ZIP.length - 1 } })).rejects.toMatchObject({
        code: "limit.input-size",
        details: { limit: "inputSize", maximum: ZIP.length - 1 },
      });
    }
  });

  test("takes bytes that were made in another realm, as a test runner's are", async () => {
    const foreign = runInNewContext("(bytes) => new Uint8Array(bytes)")(ZIP);
    for (const input of [foreign, foreign.buffer, Readable.from([foreign])])
      expect((await open(input)).format).toBe("zip");
  });

  test("stops reading an endless stream at inputSize", async () => {
    let [given, isEnded] = [0, false];
    async function* endless() {
      try {
        for (; ; given++) yield new Uint8Array(1000);
      } finally {
        isEnded = true;
      }
    }
    await expect(open(endless(), { limits: { inputSize: 5000 } })).rejects.toMatchObject({ name: "LimitError" });
    await vi.waitFor(() => expect([given, isEnded]).toEqual([5, true]));
  });

  test("ends a stalled stream on an abort", async () => {
    const cancel = vi.fn();
    const neverAnswers = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    for (const stream of [new ReadableStream({ cancel }), neverAnswers, new PassThrough()]) {
      const controller = new AbortController();
      setTimeout(() => controller.abort("too slow"), 5);
      await expect(open(stream, { signal: controller.signal })).rejects.toBe("too slow");
    }
    expect(cancel).toHaveBeenCalledWith("too slow");
  });

  test("passes a stream's own failure on", async () => {
    const failure = new Error("the line dropped");
    const stream = new Readable({ read: () => stream.destroy(failure) });
    await expect(open(stream, { signal: new AbortController().signal })).rejects.toBe(failure);
  });
});

test("an abort destroys a stalled Node stream", async () => {
  const stream = new PassThrough();
  await expect(open(stream, { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({ name: "TimeoutError" });
  await vi.waitFor(() => expect(stream.destroyed).toBe(true));
});

test("accept and inputSize hold for paths too", async () => {
  const { path, folder } = workspace({ "a.zip": ZIP, b: "hello", "._b": HEADER });
  for (const input of [folder, path("b"), path("._b")])
    await expect(open(input, { accept: ["zip"] })).rejects.toMatchObject(REFUSED);
  for (const input of [path("b"), path("._b")]) (await open(input, { accept: ["file"] })).close();
  await expect(open(path("a.zip"), { accept: ["file"] })).rejects.toMatchObject(REFUSED);
  await expect(open(path("a.zip"), { limits: { inputSize: 10 } })).rejects.toMatchObject({ name: "LimitError" });
});

test("`using` closes an archive", async () => {
  const archive = await open(workspace({ "a.zip": ZIP }).path("a.zip"));
  archive[Symbol.dispose]();
  await expect(all(list(archive))).rejects.toMatchObject({ code: "input.closed" });
});

test("streamSink fails when its stream closes under a write, and takes only a Writable", async () => {
  const stream = new PassThrough({ highWaterMark: 1 });
  const writing = streamSink(stream)(ZIP);
  stream.destroy();
  await expect(writing).rejects.toThrow();
  expect(() => streamSink(new WritableStream())).toThrow("pipeTo");
});
