import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../src/base/limits.js";
import { bitmapTables, os2Table, sfntOf } from "../../support/font-builders.js";
import { judged, testWithJudges } from "../../support/font-judges.js";
import { written } from "../../support/library.js";
import { bitmapFont, fontFamily, resource } from "../../support/resources.js";
import { CORPUS } from "../../support/tools.js";
import { namesOf } from "../helpers.js";
import { convertFully } from "./helpers.js";

const testFont = testWithJudges();
const shapesOf = ({ characters, glyphs }) =>
  Object.fromEntries(Object.entries(characters).map(([character, name]) => [character, glyphs[name]]));
/** The pixels of rows whose last one is below the baseline, as the judge lists them. */
const inkOf = (rows, left) =>
  rows.flatMap((row, y) => [...row].flatMap((pixel, x) => (pixel === "#" ? [[left + x, rows.length - 1 - y]] : [])));

describe("NFNT", () => {
  const suitcase = (fields, size = 10, style = 0) => [
    resource("NFNT", 1000, bitmapFont(fields)),
    resource("FOND", 1000, fontFamily({ members: [[size, style, 1000]] }), { name: "Sample" }),
  ];

  testFont("the outline font is named for its size, beside the BDF, and has the missing-character glyph", async () => {
    const conversion = await convertFully(suitcase({}, 10, 3));
    expect(conversion.files).toMatchObject([
      { name: "Sample Bold Italic 10.otf", mediaType: "font/otf", companion: false },
      { name: "Sample Bold Italic 10.bdf", companion: true },
    ]);
    expect(judged([conversion.files[0]], 10)[0]).toMatchObject({
      family: "Sample 10",
      style: "Bold Italic",
      names: { 6: "Sample10-BoldItalic" },
      glyphs: { ".notdef": { advance: 3, ink: inkOf(["##", "##", ".."], 1) } },
    });
  });

  testFont.each([7, 12, 127])(
    "at size %i, any pixels are drawn exactly, with their bearings and advances",
    async (size) => {
      const row = fc.string({ unit: fc.constantFrom("#", "."), minLength: 7, maxLength: 7 });
      const rows = fc.array(row, { minLength: 6, maxLength: 6 });
      const glyph = fc.record({ rows, offset: fc.nat(4), advance: fc.integer({ min: 1, max: 12 }) });
      const glyphs = fc.sample(glyph, { numRuns: 91, seed: size });
      const { files } = await convertFully(suitcase({ firstCode: 33, kernMax: -2, glyphs }, size));
      const expected = glyphs
        .slice(0, -1)
        .map(({ rows, offset, advance }, at) => [
          String.fromCharCode(33 + at),
          { advance, ink: inkOf(rows, offset - 2) },
        ]);
      expect(shapesOf(judged([files[0]], size)[0])).toEqual(Object.fromEntries(expected));
    },
  );

  testFont("a font that no family lists is named for its file", async () => {
    const { files } = await convertFully(resource("NFNT", 501, bitmapFont()));
    expect([files[0].name, judged([files[0]])[0].family]).toEqual(["NFNT 501.otf", "Source 3"]);
  });

  testFont("pixels that touch share one contour, and a hole has another", async () => {
    const ring = { rows: ["####", "#..#", "####"], offset: 1, advance: 5 };
    const { files } = await convertFully(suitcase({ glyphs: [ring, ring] }));
    expect(judged([files[0]])[0].glyphs.uni0041.contours).toEqual([3, 7]);
  });

  test("a glyph with more corners than OpenType allows leaves the BDF, and says why", async () => {
    const rows = Array.from({ length: 200 }, (_, y) => (y % 2 ? "#." : "..").repeat(100));
    const conversion = await convertFully(suitcase({ glyphs: [{ rows, offset: 0, advance: 200 }, null] }, 100));
    expect(conversion).toMatchObject({
      files: [{ name: "Sample 100.bdf", companion: false }],
      problem: { message: "no .otf was made: a glyph has more points than OpenType allows" },
    });
  });
});

describe("an sfnt of bitmaps", () => {
  const rows = ["#.#########", "##......#..", ".#.#.#.#.##"];
  const convert = (sizes, tables = {}, options = {}) =>
    convertFully(resource("sfnt", 7, sfntOf({ ...bitmapTables(sizes), ...tables })), options);

  testFont("every format of index and image is read", async () => {
    const formats = [
      [1, 1],
      [3, 2],
      [4, 6],
      [1, 7],
      [2, 5],
      [5, 5],
    ];
    const files = [];
    for (const [indexFormat, imageFormat] of formats)
      files.push((await convert([{ size: 9, rows, indexFormat, imageFormat }])).files[0]);
    expect(judged(files, 9).map(shapesOf)).toEqual(formats.map(() => ({ A: { advance: 13, ink: inkOf(rows, 1) } })));
  });

  testFont("each size is a font, with the copyright and embedding bits, and the original is raw", async () => {
    const sizes = [9, 12].map((size) => ({ size, rows }));
    const tables = { "OS/2": os2Table({ embedding: 2 }) };
    const conversion = await convert(sizes, tables);
    expect(namesOf(conversion)).toEqual(["Sample 9.otf", "Sample 12.otf"]);
    expect(conversion).toMatchObject({ keepRaw: true, rawName: "Sample.ttf" });
    expect(judged([conversion.files[1]], 12)).toMatchObject([
      { family: "Sample 12", names: { 0: "© 1991 Sample Foundry" }, os2: { fsType: 2 } },
    ]);
  });

  test("a size that cannot be converted is named, and the others still come", async () => {
    const conversion = await convert([
      { size: 9, rows, depth: 8 },
      { size: 12, rows },
    ]);
    expect(namesOf(conversion)).toEqual(["Sample 12.otf"]);
    expect(conversion.problem.message).toMatch(/size 9: it is in shades of grey/);
    const limited = await convert([{ size: 9, rows }], {}, { limits: { ...DEFAULT_LIMITS, pixels: 32 } });
    expect(limited).toMatchObject({
      files: [],
      problem: { code: "limit.pixels" },
    });
  });
});

testWithJudges("corpus")("one real font, as an NFNT and as an sfnt, draws as FreeType draws its BDF", async () => {
  const recovered = async (input, extension) => {
    const { files, names } = await written("recover", join(CORPUS, "classic", input));
    return { name: `font.${extension}`, bytes: files[names.find((name) => name.endsWith(`6.${extension}`))] };
  };
  const fonts = [
    await recovered("bitmap-nfnt.hqx", "bdf"),
    await recovered("bitmap-nfnt.hqx", "otf"),
    await recovered("bitmap-only-sfnt.dfont", "otf"),
  ];
  const letters = [..."The quick brown fox, 0123456789"];
  const [bdf, ...outlines] = judged(fonts, 6).map((font) => letters.map((letter) => shapesOf(font)[letter]));
  expect(bdf[0].ink).toHaveLength(7);
  expect(outlines).toEqual([bdf, bdf]);
});
