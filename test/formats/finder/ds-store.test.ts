import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { ZipforkError } from "../../../src/base/errors.js";
import { isDsStore, parseDsStore } from "../../../src/formats/finder/ds-store.js";
import { be32, bytes, hex, utf8 } from "../../support/bytes.js";
import { dsStore, dsStoreLeaf, dsStoreOfNodes, dsStoreRecord } from "../../support/resources.js";
import { CORPUS, testWith } from "../../support/tools.js";

const seen = (name) => dsStoreRecord(name, "dscl", "bool", true);
const summary = ({ records, complete }) => [records.map(({ name }) => name).join(" "), complete];

test("every type of value is read", () => {
  const rows = [
    ["a", "dscl", "bool", true],
    ["b", "vSrn", "long", 70000],
    ["c", "fwvh", "shor", 300],
    [".", "vstl", "type", "icnv"],
    ["d", "lg1S", "comp", 2 ** 40 + 1],
    ["e", "modD", "dutc", 2 ** 47],
    ["f", "Iloc", "blob", hex("010203")],
    ["雪", "cmmt", "ustr", "Café 🙂"],
  ];
  expect(parseDsStore(dsStore(rows.map((row) => dsStoreRecord(...row))))).toEqual({
    records: rows.map(([name, property, , value]) => ({ name, property, value })),
    complete: true,
  });
});

test("a tree of several nodes comes out in order", () => {
  const root = bytes(be32(4, 1, 3), seen("c"));
  const file = dsStoreOfNodes([root, dsStoreLeaf([seen("a"), seen("b")]), dsStoreLeaf([seen("d")])]);
  expect(summary(parseDsStore(file))).toEqual(["a b c d", true]);
});

test("an unknown type loses the rest of its node, and no other", () => {
  const spoiled = dsStoreLeaf([seen("a"), dsStoreRecord("b", "what", "????", "1234"), seen("c")]);
  const file = dsStoreOfNodes([bytes(be32(4, 1, 3), seen("d")), spoiled, dsStoreLeaf([seen("e")])]);
  expect(summary(parseDsStore(file))).toEqual(["a d e", false]);
});

test("a node that is its own child, or has one that does not exist, is read once", () => {
  expect(summary(parseDsStore(dsStoreOfNodes([bytes(be32(2, 1, 99), seen("a"))])))).toEqual(["a", false]);
});

test("an empty store is complete, and one with nothing readable throws", () => {
  expect(parseDsStore(dsStore([]))).toEqual({ records: [], complete: true });
  expect(() => parseDsStore(dsStore().subarray(0, 4110))).toThrow(expect.objectContaining({ code: "data.truncated" }));
  expect(isDsStore(dsStore())).toBe(true);
  expect(isDsStore(utf8("Bud1 is a name"))).toBe(false);
});

test("a spoiled store gives a result or a typed error", () => {
  const sound = dsStore();
  const places = fc.oneof(
    fc.nat(56),
    fc.integer({ min: 2052, max: 2072 }),
    fc.integer({ min: 3084, max: 3097 }),
    fc.integer({ min: 4100, max: 4220 }),
  );
  const property = fc.property(places, fc.nat(255), (at, value) => {
    try {
      return parseDsStore(sound.with(at, value)).records.length < 500;
    } catch (error) {
      return error instanceof ZipforkError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

testWith("corpus")("Finder's own file has the count of records in its header, and names the files beside it", () => {
  const entries = unzipSync(readFileSync(join(CORPUS, "zip/geodatabase-quarantine.zip")));
  const { records, complete } = parseDsStore(entries["lake_man_fgdb.gdb/.DS_Store"]);
  expect([records.length, complete]).toEqual([44, true]);
  expect(Object.keys(entries)).toEqual(expect.arrayContaining(records.map(({ name }) => `lake_man_fgdb.gdb/${name}`)));
});
