import { describe, expect, test } from "vitest";
import { Random } from "../../../scripts/random.js";
import { decoderFor } from "../../../src/base/text.js";
import { be16, be32, bytes, pascal, resourceFork, zeros } from "../../support/bytes.js";
import {
  byteMap,
  cmapTable,
  composite,
  macNames,
  mixedMap,
  nameTable,
  os2Table,
  rangeMap,
  segmentMap,
  sfntOf,
  tablesIn,
  triangle,
  trueTypeTables,
} from "../../support/font-builders.js";
import { isSanitized, judged, testWithJudges } from "../../support/font-judges.js";
import { asFolder, written } from "../../support/library.js";
import { fontFamily, resource } from "../../support/resources.js";
import { convertFully } from "./helpers.js";

const SLOW = 60_000;
const testFont = testWithJudges();
const SOUND = trueTypeTables();
const fontWith = (tables, layout) => sfntOf({ ...SOUND, ...tables }, layout);
const convert = (data, options) => convertFully(resource("sfnt", 7, data), options);
const mended = async (tables, options) => (await convert(fontWith(tables), options)).files[0];
const patched = (tag, at, ...values) => ({
  [tag]: bytes(SOUND[tag].slice(0, at), be16(...values), SOUND[tag].slice(at + 2 * values.length)),
});
const withFirstGlyph = (fields) => trueTypeTables({ glyphs: [triangle(fields), composite(1)] });
const namedPost = (...rest) => bytes(be32(0x20000), zeros(28), be16(3, 0, 258, 37), pascal("first"), ...rest);
const kernTable = (selector) => be16(0, 1, 0, 20, 1, 1, 6, selector, 0, 1, 2, -40);

const FAULTS = {
  "no OS/2": fontWith({ "OS/2": null }),
  "Apple's short OS/2": fontWith({ "OS/2": os2Table({ length: 68 }) }),
  "an OS/2 of an unknown version": fontWith(patched("OS/2", 0, 9)),
  "no post": fontWith({ post: null }),
  "a post of version 2.5": fontWith({ post: bytes(be32(0x28000), zeros(28), be16(3), [0, 35, 35]) }),
  "junk after the glyph names": fontWith({ post: namedPost([9, 65]) }),
  "no name": fontWith({ name: null }),
  "a Mac cmap of format 0": fontWith({ cmap: cmapTable([1, 0, byteMap({ 65: 1, 66: 2 })]) }),
  "a Mac cmap of format 6": fontWith({ cmap: cmapTable([1, 0, rangeMap(65, [1, 2])]) }),
  "a cmap whose end mark has a glyph": fontWith({ cmap: cmapTable([3, 1, segmentMap(65, 2, 0)]) }),
  "a cmap that runs past the last glyph": fontWith({ cmap: cmapTable([0, 3, segmentMap(65, 9)]) }),
  "no padding": fontWith({}, { alignment: 1 }),
  "padding that is counted but left off": fontWith({ prep: bytes(SOUND.prep, [0]) }).slice(0, -1),
  "an empty table": fontWith({ fpgm: bytes() }),
  "an odd cvt": fontWith({ "cvt ": bytes(SOUND["cvt "], [0]) }),
  "too many zones": fontWith(patched("maxp", 14, 9)),
  "a wrong magic number": fontWith(patched("head", 12, 0, 0)),
  "more widths than glyphs": fontWith({ ...patched("hhea", 34, 4), hmtx: be16(600, 0, 600, 50, 600, 50, 600, 50) }),
  "a loca that runs past the glyphs": fontWith(patched("loca", 6, 200)),
  "reserved bits in a point's flags": fontWith(withFirstGlyph({ flags: [0x81, 0x41, 1] })),
  "a flag that repeats no times": fontWith(withFirstGlyph({ flags: [9, 0, 1, 1] })),
  "a flag that repeats past the last point": fontWith(withFirstGlyph({ flags: [9, 3] })),
  "a glyph's box inside out": fontWith(withFirstGlyph({ bounds: [50, 900, 0, 700] })),
  "a kern with a wrong selector": fontWith({ kern: kernTable(3) }),
  "an hdmx with too much padding": fontWith({ hdmx: bytes(be16(0, 1), be32(12), zeros(12)) }),
  "a vmtx without its header": fontWith({ vmtx: be16(1000, 0, 0, 0) }),
};

testFont(
  "each fault is mended, and FreeType draws the font as it draws the sound one",
  async () => {
    const files = [];
    for (const [fault, data] of Object.entries(FAULTS)) {
      expect(isSanitized(data), fault).toBe(false);
      const conversion = await convert(data);
      expect(conversion, fault).toMatchObject({ keepRaw: true, problem: null });
      expect(tablesIn(conversion.files[0].bytes), fault).toMatchObject({ "cvt ": SOUND["cvt "] });
      files.push({ name: `${files.length}.ttf`, bytes: conversion.files[0].bytes });
    }
    const drawn = ({ characters, glyphs }) =>
      Object.entries(characters).map(([character, name]) => [character, glyphs[name]]);
    const [sound, ...others] = judged([{ name: "sound.bin", bytes: fontWith({}) }, ...files]).map(drawn);
    expect(sound).toMatchObject([
      ["A", { contours: [2] }],
      ["B", { contours: [2] }],
    ]);
    const faults = Object.keys(FAULTS);
    expect(others.map((font, at) => [faults[at], font])).toEqual(faults.map((fault) => [fault, sound]));
  },
  SLOW,
);

testFont(
  "however a font is spoiled, it is changed only if the sanitizer refuses it, and then it passes",
  async () => {
    const random = new Random(17);
    const whole = {
      ...SOUND,
      name: nameTable([[3, 1, 0x409, 1, "\0S"]]),
      post: namedPost(),
      kern: kernTable(0),
      gasp: be16(0, 1, 0xffff, 3),
      LTSH: bytes(be16(0, 3), [1, 1, 1]),
    };
    const tags = Object.keys(whole);
    const outcomes = new Set();
    for (let round = 0; round < 160; round++) {
      const tag = tags[round % tags.length];
      const table = whole[tag].slice(0, random.below(5) === 0 ? random.below(whole[tag].length) : undefined);
      table[random.below(table.length || 1)] = [0, 1, 255, random.below(256)][random.below(4)];
      const data = sfntOf({ ...whole, [tag]: table });
      const { files, rawName, problem } = await convert(data);
      const outcome = files.length === 0 ? "given up" : rawName ? "mended" : "kept";
      const label = `${outcome}: ${tag} ${Buffer.from(table).toString("hex")}`;
      outcomes.add(outcome);
      if (outcome === "mended") expect(isSanitized(files[0].bytes), label).toBe(true);
      if (outcome === "kept") expect(files[0].bytes, label).toEqual(data);
      // The sanitizer overlooks some glyphs that nothing can draw, and does not ask for the names that Windows needs.
      if (!/left blank/.test(problem?.message) && !(tag === "name" && outcome === "mended"))
        expect(isSanitized(data), label).toBe(outcome === "kept");
    }
    expect([...outcomes].sort()).toEqual(["given up", "kept", "mended"]);
  },
  SLOW,
);

test("the mended font takes the name, the original goes in raw/, and the tables that were sound stay", async () => {
  const tables = { "OS/2": null, cmap: cmapTable([1, 0, byteMap({ 65: 1 })]), mort: bytes("Apple's own") };
  const data = fontWith(tables, { alignment: 1 });
  const input = asFolder({ "a.dfont": resourceFork([resource("sfnt", 7, data)]) });
  const { files, names, diagnostics } = await written("recover", input);
  expect([names, diagnostics]).toEqual([["a.dfont/Sample.ttf", "a.dfont/raw/Sample.ttf"], []]);
  expect(files["a.dfont/raw/Sample.ttf"]).toEqual(data);
  const { glyf, loca, hmtx, hhea, maxp, prep, post } = SOUND;
  const after = tablesIn(files["a.dfont/Sample.ttf"]);
  expect(after).toMatchObject({ glyf, loca, hmtx, hhea, maxp, prep, post, mort: tables.mort });
  expect(Buffer.from(after.cmap).includes(byteMap({ 65: 1 }))).toBe(true);
});

testFont("a font that lacks only what Windows needs gets that, and then stays as it is", async () => {
  const data = fontWith({ cmap: cmapTable([0, 3, segmentMap(65, 2)]) });
  const conversion = await convert(data);
  expect(conversion).toMatchObject({
    files: [{ name: "Sample.ttf" }],
    keepRaw: true,
    rawName: "Sample.ttf",
  });
  const copy = conversion.files[0];
  expect(judged([copy])).toMatchObject([{ names: { 1: "Sample" }, characters: { A: "1", B: "2" } }]);
  expect(tablesIn(copy.bytes).cmap.slice(0, 8)).toEqual(be16(0, 1, 3, 1));
  expect((await convert(copy.bytes)).files).toMatchObject([{ name: "Sample.ttf", bytes: copy.bytes }]);
});

testFont("glyph names and kerning pairs survive the mending of their tables", async () => {
  const [font] = judged([await mended({ post: namedPost([9, 65]), kern: kernTable(3) })]);
  expect(font).toMatchObject({ characters: { A: "first", B: "B" }, kerning: { AB: -40 } });
});

testFont("a glyph that nothing can draw is left blank, with a warning", async () => {
  const { files, problem } = await convert(
    sfntOf(trueTypeTables({ glyphs: [triangle(), composite(2), triangle().slice(0, 20)] })),
  );
  expect(problem).toEqual({ code: "resource.damaged", message: "the mended font has 2 damaged glyphs left blank" });
  expect(Object.values(judged(files)[0].glyphs).map(({ contours }) => contours)).toEqual([[], [2], [], []]);
});

test("a font that cannot be mended is raw, with the reason", async () => {
  const data = fontWith({ hhea: null });
  expect(await convert(data)).toMatchObject({
    files: [],
    keepRaw: true,
    rawName: "Sample.ttf",
    problem: { message: expect.stringMatching(/could not be mended.*"hhea" table is missing/) },
  });
});

describe("what a mended font gains", () => {
  testFont("Windows names from the Mac ones, and an OS/2 that agrees with them", async () => {
    const name = macNames({
      0: "\xa9 Caf\x8e",
      1: "Sample",
      2: "Condensed Bold",
      4: "Sample CB",
      6: "Sample-CB",
      7: "Ours\xaa",
    });
    expect(judged([await mended({ name, "OS/2": null })])[0]).toMatchObject({
      names: {
        0: "© Café",
        1: "Sample Condensed",
        2: "Bold",
        4: "Sample CB",
        6: "Sample-CB",
        7: "Ours™",
        16: "Sample",
      },
      os2: { fsType: 0, usWeightClass: 700, usWidthClass: 3, fsSelection: 32 },
    });
  });

  testFont("names in another script, or from the family if the font has none", async () => {
    const japanese = await mended({ "OS/2": null, name: nameTable([[1, 1, 11, 1, "\x96\xbe\x92\xa9"]]) });
    const family = resource("FOND", 1, fontFamily({ members: [[0, 2, 7]] }), { name: "Listed" });
    const { files } = await convertFully([resource("sfnt", 7, fontWith({ name: null })), family]);
    expect(judged([japanese, ...files])).toMatchObject([
      { names: { 1: "明朝" } },
      { family: "Listed", style: "Italic" },
    ]);
  });

  testFont("the embedding bits are those of the original, however short its OS/2", async () => {
    const files = [];
    for (const length of [78, 68, 20])
      files.push(await mended({ "OS/2": os2Table({ embedding: 0x102, length }), post: null }));
    expect(judged(files).map(({ os2 }) => os2)).toMatchObject([
      { fsType: 0x102, achVendID: "TEST" },
      { fsType: 0x102, achVendID: "TEST" },
      { fsType: 0x102 },
    ]);
  });

  testFont("a Unicode map from the Mac map of any script", async () => {
    const upper = { 128: 1, 222: 2 };
    const rows = [
      ["Äﬁ", [1, 0, byteMap(upper)]],
      ["ÄÞ", [1, 0, byteMap(upper, 16)]], // Icelandic
      ["Äı", [1, 0, byteMap({ 128: 1, 221: 2 }, 18)]], // Turkish
      ["Аё", [1, 7, byteMap(upper)]],
      ["ÄΨ", [1, 6, byteMap({ 128: 1, 190: 2 })]],
      ["Äř", [1, 29, byteMap(upper)]],
      ["א\uf080", [1, 5, byteMap({ 128: 1, 224: 2 })]],
      ["Aあ", [1, 0, byteMap({ 65: 1 })], [1, 1, mixedMap(65, 0x82, 0xa0)]],
      ["A一", [1, 2, mixedMap(65, 0xa4, 0x40)]],
      ["\uf041\uf042", [3, 0, segmentMap(0xf041, 2, 0)]],
    ];
    const files = [];
    for (const [, ...subtables] of rows) files.push(await mended({ cmap: cmapTable(...subtables) }));
    files.push(await mended({ cmap: cmapTable([1, 0, byteMap(upper)]) }, { decode: decoderFor("x-mac-cyrillic") }));
    const found = judged(files).map(({ characters }) => Object.keys(characters).join(""));
    expect(found).toEqual([...rows.map(([characters]) => characters), "Аё"]);
  });

  testFont(
    "a map of more characters than the basic format holds",
    async () => {
      const glyphs = Array.from({ length: 33_000 }, (_, at) => 1 + (at % 3 === 0));
      const [{ characters }] = judged([await mended({ cmap: cmapTable([0, 3, rangeMap(0x4e00, glyphs)]) })]);
      expect(Object.values(characters).map(Number)).toEqual(glyphs);
    },
    SLOW,
  );
});
