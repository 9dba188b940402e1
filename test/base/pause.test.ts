import { expect, test, vi } from "vitest";
import { audit, open, strip } from "../../src/index.js";
import { PRIVATE_HEADER } from "../support/apple.js";
import { all } from "../support/library.js";
import { pair, zip } from "../support/zip.js";

const MANY = zip(Array.from({ length: 2000 }, (_, at) => pair(`file ${at}`, PRIVATE_HEADER, "text")).flat());

test.each([
  ["audit", (archive) => all(audit(archive))],
  ["strip", (archive) => strip(archive, () => {})],
])("%s of bytes in memory hears an abort that comes through the event loop", async (_, work) => {
  const controller = new AbortController();
  const archive = await open(MANY, { signal: controller.signal });
  // A clock that runs fast makes every batch a long one, whatever the machine.
  let now = Date.now();
  const clock = vi.spyOn(Date, "now").mockImplementation(() => (now += 1000));
  setImmediate(() => controller.abort(new Error("heard")));
  await expect(work(archive).finally(() => clock.mockRestore())).rejects.toThrow("heard");
});
