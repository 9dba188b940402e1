import { readFileSync } from "node:fs";
import { constants, deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { deflateSync } from "fflate";
import { expect, test } from "vitest";
import { startsWithoutNul } from "../../../src/containers/zip/text-peek.js";
import { binHex, HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { codesOf, planned } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";
import { pair, zip } from "../../support/zip.js";

const TEXT = readFileSync("README.md");

test("deflated text is known as text until a NUL is put in it, whoever deflated it", () => {
  const deflaters = [
    deflateSync,
    (data) => deflateRawSync(data, { level: 1 }),
    (data) => deflateRawSync(data, { level: 9 }),
    (data) => deflateRawSync(data, { strategy: constants.Z_HUFFMAN_ONLY }),
  ];
  const lengths = fc.integer({ min: 600, max: TEXT.length });
  const property = fc.property(
    fc.constantFrom(...deflaters),
    lengths,
    fc.nat(),
    fc.nat(20),
    (deflate, length, at, run) => {
      const data = Uint8Array.from(TEXT.subarray(0, length));
      expect(startsWithoutNul(bytes("abc", deflate(data)), 3)).toBe(true);
      expect(startsWithoutNul(deflate(data.fill(0, at % length, (at % length) + 1 + run)), 0)).toBe(false);
    },
  );
  fc.assert(property, { seed: 1951, numRuns: 200 });
});

test("a glance still finds the inputs that are mostly text", async () => {
  const { diagnostics } = await planned(
    zip([
      ...pair("notes.txt", HEADER, TEXT),
      ["a", tar(tarMember("notes.txt", TEXT), tarMember("._notes.txt", HEADER))],
      ["b", zip([["notes.txt", TEXT, { method: 0 }], ...pair("c")])],
      ["c.hqx", binHex({ data: zip(pair("d", HEADER, TEXT)), fork: bytes() })],
    ]),
  );
  expect(codesOf(diagnostics)).toEqual(["strip.nested a", "strip.nested b", "strip.nested c.hqx"]);
});
