import { readFileSync } from "node:fs";
import { constants, deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { deflateSync } from "fflate";
import { expect, test } from "vitest";
import { startsWithoutNul } from "../../../src/containers/zip/text-peek.js";
import { binHex, HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { planned } from "../../support/library.js";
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
  const names = ["c.hqx", "v1.2/Old Game", "e.eml", "f.sit"];
  const plan = await planned(
    zip([
      ...pair("notes.txt", HEADER, TEXT),
      ["a", tar(tarMember("notes.txt", TEXT), tarMember("._notes.txt", HEADER))],
      ["b", zip([["notes.txt", TEXT, { method: 0 }], ...pair("c")])],
      ...names.map((name) => [name, binHex({ data: zip(pair("d", HEADER, TEXT)), fork: bytes() })]),
    ]),
  );
  const holders = Array.from(plan.junk(), ({ path }) => path.split("!/")).flatMap(([top, inner]) => (inner ? top : []));
  expect([...new Set(holders)]).toEqual(["a", "b", ...names]);
});
