import { closeSync, createReadStream, openSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { open, strip, writeFile } from "../../../src/node/index.js";
import { FileSource } from "../../../src/node/input/file.js";
import { HEADER } from "../../support/apple.js";
import { workspace } from "../../support/cli.js";
import { all } from "../../support/library.js";
import { pair, zip } from "../../support/zip.js";

const CLOSED = { code: "input.closed" };

test("a descriptor is not given to another file while a read of it is queued", async () => {
  const size = 4 * 2 ** 20;
  const { path } = workspace({ a: Buffer.alloc(size, "A"), b: Buffer.alloc(size, "B") });
  const file = new FileSource(path("a"), statSync(path("a"))).keepOpen();
  const buffers = Array.from({ length: 12 }, () => Buffer.alloc(size));
  const reads = Promise.allSettled(buffers.map((buffer) => file.read(0, size, buffer)));
  file.close();
  const other = openSync(path("b"), "r");
  expect(await reads).toMatchObject(buffers.map(() => ({ reason: CLOSED })));
  closeSync(other);
  expect(buffers.some((buffer) => buffer.includes("B"))).toBe(false);
});

test.each([
  ["a file", (path) => path("a.zip")],
  ["a folder", (path) => path("in")],
  ["a loose file", (path) => path("in/f")],
  ["a stream", (path) => createReadStream(path("a.zip"))],
])("%s cannot be read once it is closed", async (_, inputAt) => {
  const data = "x".repeat(300_000);
  const { path } = workspace({ "a.zip": zip(pair("f", HEADER, data)), "in/f": data, "in/._f": HEADER });
  const archive = await open(inputAt(path));
  const [item] = await all(archive.items());
  archive.close();
  await expect(all(item.data())).rejects.toMatchObject(CLOSED);
  await expect(strip(archive, () => {})).rejects.toMatchObject(CLOSED);
});

test("a stream that went to a temporary file is closed midway", async () => {
  const large = zip([...pair("f"), ["large", Buffer.alloc(17 * 2 ** 20), { method: 0 }]]);
  const archive = await open(new Blob([large]).stream());
  await expect(strip(archive, () => archive.close())).rejects.toMatchObject(CLOSED);
});

test("a sink that outlives its file writes to no other", async () => {
  const { path, text } = workspace();
  const late = await writeFile(path("first"), async (sink) => sink);
  await writeFile(path("second"), async () => {
    await expect(async () => late(Buffer.from("stray"))).rejects.toMatchObject({ code: "output.closed" });
  });
  expect([text("first"), text("second")]).toEqual(["", ""]);
});
