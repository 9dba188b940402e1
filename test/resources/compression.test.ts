import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/base/limits.js";
import { describeResources } from "../../src/resources/describe.js";
import { bytes, hex, resourceFork, utf8 } from "../support/bytes.js";
import { PACKED_SAMPLES } from "../support/compression.js";
import { shown, written } from "../support/library.js";
import { compressedResource } from "../support/resources.js";
import { CORPUS, testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";
import { convertAll, convertFirst, expectRawOnly, OPTIONS } from "./helpers.js";

const TEXT = compressedResource("TEXT", 1, { decompressor: 1, size: 2, packed: bytes([1], "Hi", [0xff]) });

test.each(PACKED_SAMPLES)("%s unpacks", (_, fields, expected) => {
  expect(convertFirst(compressedResource("DATA", 1, fields))).toMatchObject({
    resources: [{ data: expected }],
    problem: null,
  });
});

test("converters and descriptions see the unpacked resource, and the stored one is kept", async () => {
  const code = compressedResource("CODE", 1, { size: 2, packed: [4] });
  expect(describeResources([TEXT, code], OPTIONS)).toEqual(['"Hi"', "compressed with dcmp 2, 2 bytes"]);
  const { files, summary } = await written("recover", zip([["a", resourceFork([TEXT, code])]]));
  expect(files).toEqual({
    "a/TEXT 1.txt": utf8("Hi"),
    "a/raw/TEXT 1.compressed.bin": TEXT.data,
    "a/raw/CODE 1.bin": hex("4e75"),
    "a/raw/CODE 1.compressed.bin": code.data,
  });
  expect(summary.raw.get("CODE")).toBe(1);
});

test.each([
  ["is too short", { size: 4, packed: hex("01 aabb ff") }, "unpacks to 2 bytes"],
  ["is too long", { size: 2, packed: hex("fe02 00 ff0000ffff ff") }, "more than the 2 bytes"],
  ["repeats what it never had", { size: 2, packed: hex("23 ff") }, "not there"],
  ["has no end", { size: 2, packed: hex("4b") }, "packed data needs"],
  ["claims gigabytes", { size: 2 ** 31, packed: hex("ff") }, "far more than"],
])("packed data that %s stays raw, with the cause", (_, fields, cause) => {
  const conversion = convertFirst(compressedResource("TEXT", 1, { decompressor: 0, ...fields }));
  expectRawOnly(conversion, "resource.compressed");
  expect(conversion.problem.message).toContain(cause);
});

test("the limit on a header's size holds for all that a fork unpacks to", () => {
  const conversions = convertAll([TEXT, { ...TEXT, id: 2 }], { limits: { ...DEFAULT_LIMITS, headerSize: 3 } });
  expect(conversions.map(({ problem }) => problem?.code)).toEqual([undefined, "limit.header-size"]);
});

testWith("corpus").each(["dcmp-0", "dcmp-1"])("%s gives what its unpacked twin gives", async (name) => {
  const twins = [`${name}.rsrc`, `${name}-unpacked.rsrc`].map((file) => readFileSync(join(CORPUS, "classic", file)));
  const [packed, plain] = await Promise.all(twins.map((fork) => written("recover", zip([["a", fork]]))));
  const contentOf = ({ files, names }) =>
    names
      .filter((path) => !path.endsWith(".compressed.bin"))
      .map((path) => `${path} ${Buffer.from(files[path]).toString("base64")}`);
  expect(contentOf(packed)).toEqual(contentOf(plain));
  expect(packed.diagnostics).toEqual([]);

  const descriptions = async (fork) =>
    (await shown(fork)).records[0].resources.map(({ type, id, description }) => `${type} ${id} ${description}`);
  const described = (await descriptions(twins[1])).filter((line) => !line.endsWith(" null"));
  expect(described.length).toBeGreaterThan(10);
  expect(await descriptions(twins[0])).toEqual(expect.arrayContaining(described));
});
