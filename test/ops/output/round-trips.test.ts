import fc from "fast-check";
import { expect, test } from "vitest";
import { pack, parseResourceFork, toBytes, writeResourceFork } from "../../../src/node/index.js";
import { LAYOUTS } from "../../../src/ops/output/layouts.js";
import { readApple } from "../../support/apple.js";
import { bytes, resourceFork } from "../../support/bytes.js";
import { asFolder, itemsOf, using, written } from "../../support/library.js";
import { asAppleSingle, blob, macFile } from "../../support/mac-files.js";
import { unpackWithCopyfile } from "../../support/readers/copyfile.js";
import { partsOfAppleFile, readInLayout } from "../../support/readers/layouts.js";
import { contentsOf } from "../../support/zip.js";

const RUNS = { seed: 1740, numRuns: 40, endOnFailure: true };
const partsGiven = (file) => ({ ...file, comment: bytes(file.comment), created: file.created + 946_684_800 });

const partsReadBack = ({ path, data, metadata }) => ({
  name: metadata.realName ?? path,
  data,
  fork: bytes(metadata.resourceFork),
  finder: metadata.finderInfo,
  xattrs: Object.fromEntries(metadata.xattrs.map(({ name, bytes }) => [name, bytes])),
  comment: metadata.comment,
  created: metadata.dates.created / 1000,
  unknown: metadata.otherEntries.find(({ id }) => id === 999)?.bytes,
});

const EVERYTHING = ["name", "data", "fork", "finder", "xattrs", "comment", "created", "unknown"];

/** `write` gives our output, and the parts that an independent reader finds in it, where there is one. */
function roundTrips(parts, write) {
  const held = (all) => Object.fromEntries(parts.map((part) => [part, all[part]]));
  const property = fc.asyncProperty(macFile, async (file) => {
    const { output, judged } = await write(asAppleSingle(file));
    const expected = held(partsGiven(file));
    expect((await itemsOf(output)).map((item) => held(partsReadBack(item)))).toEqual([expected]);
    if (judged) expect(held({ ...judged, unknown: judged.others?.[999] })).toEqual(expected);
  });
  return fc.assert(property, RUNS);
}

const merged = async (input, format) => Object.values((await written("merge", input, { format })).files)[0];

/** The one file is written before its sidecars. */
const inLayout = (layout, files) => ({
  output: asFolder(files),
  judged: readInLayout(layout, files, Object.keys(files)[0]),
});

test.each(["applesingle", "applesingle-v1"])("%s gives back everything", (format) =>
  roundTrips(EVERYTHING, async (input) => {
    const output = await merged(input, format);
    return { output, judged: partsOfAppleFile(output) };
  }),
);

// Outside programs judge these two, in judges.test.ts.
test.each([
  ["macbinary", ["name", "data", "fork", "finder", "comment", "created"]],
  ["binhex", ["name", "data", "fork", "finder"]],
])("%s gives back what it holds", (format, parts) =>
  roundTrips(parts, async (input) => ({ output: await merged(input, format) })),
);

test.each(LAYOUTS.filter((layout) => layout !== "data"))("the layout %s gives back what it holds", (layout) =>
  roundTrips(layout === "basilisk" ? ["name", "data", "fork", "finder"] : EVERYTHING, async (input) =>
    inLayout(layout, (await written("extract", input, { layout })).files),
  ),
);

test("version 1 headers give back everything", () =>
  roundTrips(EVERYTHING, async (input) => {
    const { files } = await written("extract", input, { layout: "percent", headerVersion: 1 });
    expect(readApple(Object.entries(files).find(([name]) => name.startsWith("%"))[1])).toMatchObject({
      version: 1,
      ids: expect.arrayContaining([7, 100]),
    });
    return inLayout("percent", files);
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
