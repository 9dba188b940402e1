import { afterEach, expect, test, vi } from "vitest";
import { audit, fix, list, open, strip, unzip } from "../../src/index.js";
import { PRIVATE_HEADER } from "../support/apple.js";
import { all } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { pair, zip } from "../support/zip.js";

const FILES = Array.from({ length: 2500 }, (_, at) => `top/file ${at}`);
const MANY = zip(FILES.flatMap((name) => pair(name, PRIVATE_HEADER, "text")));
const discard = () => {};

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** A clock that runs fast makes every batch a long one, whatever the machine. */
function abortOnNextTurn(controller) {
  let now = Date.now();
  vi.spyOn(Date, "now").mockImplementation(() => (now += 1000));
  setImmediate(() => controller.abort(new Error("heard")));
}

test.each([
  ["audit", (archive) => all(audit(archive))],
  ["strip", (archive) => strip(archive, discard)],
  ["fix", (archive) => fix(archive, discard, { for: "lambda" })],
  ["unzip", (archive) => unzip(archive, discard)],
])("%s of bytes in memory hears an abort that comes through the event loop", async (_, work) => {
  const controller = new AbortController();
  const archive = await open(MANY, { signal: controller.signal });
  abortOnNextTurn(controller);
  await expect(work(archive)).rejects.toThrow("heard");
});

test.each([
  ["ZIP", MANY],
  ["tar", tar(...FILES.map((name) => tarMember(name, "text")))],
])("so does opening a %s", async (_, input) => {
  const controller = new AbortController();
  abortOnNextTurn(controller);
  await expect(open(input, { signal: controller.signal })).rejects.toThrow("heard");
});

test("a caller's test that has faked the timers and moved the clock still gets its result", async () => {
  vi.useFakeTimers({ now: new Date("2001-01-01") });
  expect(await all(list(await open(MANY)))).toHaveLength(FILES.length);
});
