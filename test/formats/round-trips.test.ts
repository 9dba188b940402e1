import fc from "fast-check";
import { expect, test } from "vitest";
import { pack, parseResourceFork, toBytes, writeResourceFork } from "../../src/node/index.js";
import { LAYOUTS } from "../../src/ops/write/layouts.js";
import { appleFile, finderEntry, readApple } from "../support/apple.js";
import { be32, bytes, resourceFork, utf8, zeros } from "../support/bytes.js";
import { asFolder, itemsOf, using, written } from "../support/library.js";
import { unpackWithCopyfile } from "../support/readers/copyfile.js";
import { contentsOf } from "../support/zip.js";

const RUNS = { seed: 1740, numRuns: 40, endOnFailure: true };
const blob = (minLength, maxLength) => fc.uint8Array({ minLength, maxLength });
const macFile = fc.record({
  name: fc.stringMatching(/^[A-Zaéñ][a-zé ]{0,20}[a-z]$/),
  data: blob(0, 600),
  fork: blob(0, 600),
  finder: blob(9, 9).map((start) => bytes("T", start, zeros(22))),
  xattrs: fc.dictionary(fc.stringMatching(/^x[a-zé.:]{1,30}$/), blob(0, 80), { maxKeys: 4, noNullPrototype: true }),
  comment: fc.stringMatching(/^[a-z ]{1,40}$/),
  created: fc.integer({ min: -1e9, max: 1e9 }),
  unknown: blob(1, 20),
});

function asAppleSingle({ name, data, fork, finder, xattrs, comment, created, unknown }) {
  const dates = be32(created, created + 60, 0x80000000, 0x80000000);
  return appleFile([
    [9, finderEntry(finder, xattrs)],
    [3, utf8(name)],
    [4, bytes(comment)],
    [8, dates],
    [999, unknown],
    [2, fork],
    [1, data],
  ]);
}

const PARTS = {
  name: [(file) => file.name, ({ metadata, path }) => metadata.realName ?? path],
  data: [(file) => file.data, ({ data }) => data],
  fork: [(file) => file.fork, ({ metadata }) => bytes(metadata.resourceFork)],
  finder: [(file) => file.finder, ({ metadata }) => metadata.finderInfo],
  xattrs: [
    (file) => file.xattrs,
    ({ metadata }) => Object.fromEntries(metadata.xattrs.map(({ name, bytes }) => [name, bytes])),
  ],
  comment: [(file) => bytes(file.comment), ({ metadata }) => metadata.comment],
  created: [(file) => (file.created + 946_684_800) * 1000, ({ metadata }) => metadata.dates.created],
  unknown: [(file) => file.unknown, ({ metadata }) => metadata.otherEntries.find(({ id }) => id === 999)?.bytes],
};
const EVERYTHING = Object.keys(PARTS);

function roundTrips(parts, write) {
  const property = fc.asyncProperty(macFile, async (file) => {
    const [item, ...others] = await itemsOf(await write(asAppleSingle(file)));
    expect(others).toEqual([]);
    for (const part of parts) expect(PARTS[part][1](item), part).toEqual(PARTS[part][0](file));
  });
  return fc.assert(property, RUNS);
}

test.each([
  ["applesingle", EVERYTHING],
  ["applesingle-v1", EVERYTHING],
  ["macbinary", ["name", "data", "fork", "finder", "comment", "created"]],
  ["binhex", ["name", "data", "fork", "finder"]],
])("%s gives back what it holds", (format, parts) =>
  roundTrips(parts, async (input) => Object.values((await written("merge", input, { format })).files)[0]),
);

test.each(LAYOUTS.filter((layout) => layout !== "data"))("the layout %s gives back what it holds", (layout) =>
  roundTrips(layout === "basilisk" ? ["name", "data", "fork", "finder"] : EVERYTHING, async (input) =>
    asFolder((await written("extract", input, { layout })).files),
  ),
);

test("version 1 headers give back everything", () =>
  roundTrips(EVERYTHING, async (input) => {
    const { files } = await written("extract", input, { layout: "percent", headerVersion: 1 });
    expect(readApple(Object.entries(files).find(([name]) => name.startsWith("%"))[1])).toMatchObject({
      version: 1,
      ids: expect.arrayContaining([7, 100]),
    });
    return asFolder(files);
  }));

test("from a packed ZIP, the copyfile of macOS restores forks, Finder Info and attributes", () => {
  const property = fc.asyncProperty(macFile, async (file) => {
    const { name, data, fork, finder, xattrs } = file;
    const packed = await using(asAppleSingle(file), {}, (archive) => toBytes((sink) => pack(archive, sink)));
    const contents = contentsOf(packed);
    expect(Object.keys(contents)).toEqual([name, `__MACOSX/._${name}`]);
    expect([contents[name], unpackWithCopyfile(contents[`__MACOSX/._${name}`])]).toEqual([
      data,
      { fork, finder, xattrs },
    ]);
  });
  return fc.assert(property, RUNS);
});

test("a resource fork is read and written as the format lays it out", () => {
  const resource = fc.record({
    type: fc.constantFrom("STR ", "ICN#", "snd "),
    id: fc.integer({ min: -32768, max: 32767 }),
    name: fc.option(fc.stringMatching(/^[a-z ]{1,20}$/)),
    attributes: fc.nat(255),
    data: blob(0, 50),
  });
  const property = fc.property(fc.array(resource), (unsorted) => {
    const resources = unsorted.toSorted((a, b) => a.type.localeCompare(b.type));
    expect(parseResourceFork(resourceFork(resources))).toEqual(resources);
    expect(writeResourceFork(resources)).toEqual(resourceFork(resources));
  });
  fc.assert(property, RUNS);
});
