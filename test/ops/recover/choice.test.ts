import { expect, test } from "vitest";
import { describeRecovery, listFinished, mostWantedFirst } from "../../../src/present/summaries.js";
import { bytes, resourceFork, zeros } from "../../support/bytes.js";
import { bitmapTables, sfntOf, trueTypeTables, type1Font } from "../../support/font-builders.js";
import { asFolder, written } from "../../support/library.js";
import { bitmapFont, fontFamily, resource, sound } from "../../support/resources.js";

const fond = (name, id, fields) => resource("FOND", id, fontFamily(fields), { name });
const PRINTER_FONT = resourceFork(type1Font());
const COLLECTION = asFolder({
  "a suitcase": resourceFork([
    fond("Sample", 1, { members: [[12, 0, 1]] }),
    fond("Pixels", 2, { members: [[9, 0, 2]], styleNames: null }),
    fond("Pen", 3, {
      members: [
        [0, 0, 3],
        [10, 0, 3],
      ],
      styleNames: null,
    }),
    ...[1, 2, 3].map((id) => resource("NFNT", id, bitmapFont())),
    resource("sfnt", 3, sfntOf(trueTypeTables())),
  ]),
  "b/SampleRom": PRINTER_FONT,
  "c/SampleRom": PRINTER_FONT,
  Game: resourceFork([
    resource("ics#", 128, zeros(64)),
    resource("icl8", 128, zeros(1024)),
    resource("ICN#", 128, zeros(256)),
    resource("PAT ", 1, zeros(8)),
    resource("snd ", 1, sound()),
    resource("STR ", 2, bytes("\x02hi")),
    resource("kvst", 0, bytes("data")),
  ]),
});
const namesOf = async (options, input = COLLECTION) => (await written("recover", input, options)).names;

test.each([
  [
    ["sound", "text"],
    ["Game/STR 2.txt", "Game/snd 1.wav"],
  ],
  [
    ["picture", "kvst"],
    ["Game/PAT 1.png", "Game/raw/kvst 0.bin"],
  ],
  [["icon"], ["Game/ICN# 128.png", "Game/icl8 128.png", "Game/ics# 128.png"]],
  [["movie"], []],
  [["CODE"], []],
])("the types %j", async (types, expected) => {
  expect(await namesOf({ types })).toEqual(expected);
});

test.each(["fonts", "otf"])("%s is neither a kind nor a type", async (word) => {
  await expect(namesOf({ types: [word] })).rejects.toMatchObject({ code: "usage.type" });
});

test("flat fonts: one for each face, and a screen font only where there are no outlines", async () => {
  expect(await namesOf({ types: ["font"], flat: true })).toEqual(["Pixels 9.otf", "Sample-Roman.otf", "Sample.ttf"]);
});

test("a flat output has the best size of an icon, names the source of a resource, and has nothing raw", async () => {
  expect((await namesOf({ flat: true })).filter((name) => !/tf$/.test(name))).toEqual([
    "Game - PAT 1.png",
    "Game - STR 2.txt",
    "Game - icl8 128.png",
    "Game - snd 1.wav",
  ]);
  await expect(namesOf({ flat: true, raw: true })).rejects.toMatchObject({ code: "usage.option" });
});

test("the .pfb is the best file of a font that gives no .otf", async () => {
  const input = asFolder({ font: resourceFork(type1Font({ matrix: "1 0 0 1 0 0" })) });
  expect(await namesOf({ flat: true }, input)).toEqual(["Sample-Roman.pfb"]);
});

test("outline fonts come first, and a screen font is called one", async () => {
  const { summary } = await written("recover", COLLECTION, { types: ["font"] });
  const nouns = listFinished(mostWantedFirst(summary.finished)).map((line) => line.slice(0, 11).trim());
  expect(nouns.slice(0, 4)).toEqual(["font", "font", "font", "screen font"]);
  expect(describeRecovery(summary, "")).toMatch(/^recovered 3 fonts, 3 screen fonts/);
});

test("a .ttf with only bitmaps is raw", async () => {
  const font = sfntOf(bitmapTables([{ size: 9, rows: ["#"] }]));
  const names = await namesOf({}, asFolder({ font: resourceFork([resource("sfnt", 1, font)]) }));
  expect(names).toEqual([expect.stringMatching(/^font\/[^/]* 9\.otf$/), expect.stringMatching(/^font\/raw\/.*\.ttf$/)]);
});
