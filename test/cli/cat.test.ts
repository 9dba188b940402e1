import { expect, test } from "vitest";
import { binHex, CLIPPING, finderInfo, HEADER, header, macBinary, quarantine, TEXT_FORK } from "../support/apple.js";
import { bytes, resourceFork } from "../support/bytes.js";
import { BIN, workspace } from "../support/cli.js";
import { PACKED_SAMPLES } from "../support/compression.js";
import { compressedResource, resource } from "../support/resources.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

const BINARY = bytes(Array.from({ length: 70_000 }, (_, at) => at % 251));
const [, PACKED, UNPACKED] = PACKED_SAMPLES[0];
const FORK = resourceFork([resource("snd ", -16455, bytes("beep")), compressedResource("DATA", 1, PACKED)]);
const INNER = zip([...pair("d/note", CLIPPING, ""), ["x.hqx", binHex({ data: "deepest" })]]);
const INPUT = zip([
  ...pair("d/cafe\u0301 [1]*", header({ fork: FORK }), BINARY),
  ...pair("plain", HEADER),
  ["__MACOSX/._gone", CLIPPING],
  ["cut.zip", INNER.subarray(0, 99)],
  ["in.zip", INNER],
  ["Wow!/a", "no archive"],
  ["bad", "data", { crc: 1 }],
]);
const cat = (...args) => workspace({ "a.zip": INPUT }).zipfork(["cat", "a.zip", ...args]);

test.each([
  [["d/café [1]*"], BINARY],
  [["./d/café [1]*", "--fork"], FORK],
  [["d\\café [1]*", "--resource", "snd:-16455"], "beep"],
  [["d/café [1]*", "--resource", "DATA:1"], UNPACKED],
  [["plain", "--xattr", "com.apple.quarantine"], quarantine()],
  [["gone", "--xattr", "com.apple.FinderInfo"], finderInfo("clptMACS")],
  [["in.zip"], INNER],
  [["in.zip!/d/note", "--fork"], TEXT_FORK],
  [["in.zip!/x.hqx!/Note"], "deepest"],
  [["Wow!/a"], "no archive"],
])("%j gives its bytes and nothing else", (args, expected) => {
  const { status, bytes: output, err } = cat(...args);
  expect([status, err, output.equals(bytes(expected))]).toEqual([0, "", true]);
});

test.each([
  [["in.zip!/note"], 'did you mean "in.zip!/d/note"?'],
  [["in.zip!/d/note", "--no-nested"], "no item has the path"],
  [["cut.zip!/a"], "cut short"],
  [["plain!/a"], "plain is an ordinary file"],
  [["gone"], "try --fork"],
  [["plain", "--fork"], "plain has no resource fork"],
  [["gone", "--resource", "TEXT:1"], "it has TEXT:256"],
  [["gone", "--resource", "TEXT"], "such as TEXT:256"],
  [["plain", "--xattr", "x"], "it has com.apple.quarantine"],
  [["plain", "--fork", "--xattr", "x"], "cannot be used with"],
  [["bad"], "CRC is wrong"],
  [[], "name a path"],
])("%j fails, and says: %s", (args, cause) => {
  expect(cat(...args)).toMatchObject({ status: 2, err: expect.stringContaining(cause) });
});

test("an empty data fork comes with a warning where the content is in the other fork", () => {
  expect(cat("in.zip!/d/note")).toMatchObject({ status: 0, out: "", err: expect.stringContaining("resource fork") });
});

test("an input with one item needs no path, and may be piped in", () => {
  expect(workspace().zipfork("cat - --resource TEXT:256", { input: macBinary() }).out).toContain("second line");
});

testWith("script")("a terminal gets no control characters", () => {
  const { tool } = workspace({ "a.zip": zip([["a", "one\x1b[2J\rtwo"]]) });
  expect(tool("script", ["-qec", `${process.execPath} ${BIN} cat a.zip a`, "/dev/null"]).out).toBe(
    "one\\x1b[2J\r\ntwo",
  );
});
