// What `extract` writes reads back as the same items, whatever they are called.
// Slow: it tries 300 folders in each layout.
import fc from "fast-check";
import { expect, test } from "vitest";
import { finderInfo, header } from "../../support/apple.js";
import { bytes, resourceFork } from "../../support/bytes.js";
import { asFolder, itemsOf, written } from "../../support/library.js";
import { findInLayout } from "../../support/readers/layouts.js";
import { zip } from "../../support/zip.js";

const FOLDERS = [
  "",
  "",
  "",
  ".rsrc/",
  ".finf/",
  ".AppleDouble/",
  "RESOURCE.FRK/",
  "@eaDir/",
  "XtraStuf.mac/",
  ".rsrc/.rsrc/",
];
const NAMES = [
  "x",
  "x.rsrc",
  "x.meta.json",
  "._x",
  "%x",
  "R.x",
  "x.ADF",
  "x:AFP_Resource",
  ".Parent",
  "%RootInfo",
  "FINDER.DAT",
  ".rsrc",
  ".AppleDouble",
];
const LAYOUTS = ["rsrc", "appledouble", "percent", "netatalk", "prodos", "msdos", "basilisk"];

const files = fc.uniqueArray(
  fc.record({
    path: fc.tuple(fc.constantFrom(...FOLDERS), fc.constantFrom(...NAMES)).map((parts) => parts.join("")),
    has: fc.constantFrom("nothing", "type", "fork"),
  }),
  { selector: ({ path }) => path, minLength: 1, maxLength: 8 },
);

const metadataOf = ({ has }, number) => ({
  finder: has === "nothing" ? undefined : finderInfo(`TEXTapp${number}`),
  fork: has === "fork" ? resourceFork([{ type: "TEXT", id: number, data: bytes("text") }]) : bytes(),
});

function entriesOf({ path, has }, number) {
  const head = header(metadataOf({ has }, number));
  return [
    [path, `file ${number}`],
    ...(has === "nothing" ? [] : [[`__MACOSX/${path.replace(/[^/]*$/, "._$&")}`, head]]),
  ];
}

const hex = (data) => Buffer.from(data ?? []).toString("hex");

/** A name may have to change, so each file is known by its data. */
async function contentsOf(input) {
  const items = await itemsOf(input);
  return items
    .map(({ path, data, metadata }) => ({
      path,
      content: [Buffer.from(data).toString(), hex(metadata?.finderInfo), hex(metadata?.resourceFork)].join(" "),
    }))
    .sort((a, b) => a.content.localeCompare(b.content));
}

test.each(LAYOUTS)("the %s layout reads back", async (layout) => {
  const readsBack = fc.asyncProperty(files, async (given) => {
    fc.pre(!given.some((file) => given.some(({ path }) => `/${path}`.includes(`/${file.path}/`))));
    const input = zip(given.flatMap(entriesOf));
    const output = await written("extract", input, { layout });
    const [before, after] = [await contentsOf(input), await contentsOf(asFolder(output.files))];
    expect(before).toHaveLength(given.length);
    expect(after.map(({ content }) => content)).toEqual(before.map(({ content }) => content));
    for (const [number, file] of given.entries()) {
      const { finder, fork } = findInLayout(layout, output.files, `file ${number}`);
      expect({ finder, fork }).toEqual(metadataOf(file, number));
    }
    const keepsNames = !["prodos", "msdos"].includes(layout);
    if (keepsNames && !output.diagnostics.some(({ code }) => code.startsWith("name."))) expect(after).toEqual(before);
  });
  await fc.assert(readsBack, { seed: 1, numRuns: 300 });
});
