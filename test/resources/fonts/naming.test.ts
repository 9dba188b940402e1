import { join } from "node:path";
import { describe, expect } from "vitest";
import { be16, be32, bytes, resourceFork, zeros } from "../../support/bytes.js";
import { box, byteMap, cmapTable, macNames, sfntOf, trueTypeTables, type1Font } from "../../support/font-builders.js";
import { judged, testWithJudges } from "../../support/font-judges.js";
import { asFolder, written } from "../../support/library.js";
import { bitmapFont, fontFamily, resource } from "../../support/resources.js";
import { CORPUS } from "../../support/tools.js";
import { convertFully } from "./helpers.js";

const testFont = testWithJudges();
const [BOLD, ITALIC, REGULAR] = [0x20, 0x01, 0x40];

const fond = (name, fields, id = 1000) => resource("FOND", id, fontFamily(fields), { name });
const printerFont = (fontName, family, full, fields = {}) =>
  type1Font({ fontName, info: `/FamilyName (${family}) def /FullName (${full}) def`, ...fields });
const trueType = (id, tables) => resource("sfnt", id, sfntOf({ ...trueTypeTables(), ...tables }));
const inputOf = (forks) =>
  asFolder(Object.fromEntries(Object.entries(forks).map(([path, all]) => [path, resourceFork(all)])));

/** What fontTools reads from each font to install: its Windows family, style and style bits, by PostScript name. */
async function menuOf(input, options = {}) {
  const { files, names } = await written("recover", input, options);
  const fonts = names.filter((name) => /\.[ot]tf$/.test(name) && !name.includes("/raw/"));
  const facts = judged(fonts.map((name) => ({ name: `font${name.slice(-4)}`, bytes: files[name] })));
  return Object.fromEntries(facts.map(({ names, os2 }) => [names[6], [names[1], names[2], os2.fsSelection & 0x61]]));
}

describe("families", () => {
  testFont("a FOND names the family and links its styles, whatever the printer fonts call themselves", async () => {
    const input = inputOf({
      "a.dfont": printerFont("Gill-Demi", "GillDemi", "GillDemi"),
      "b.dfont": printerFont("Gill-Book", "GillBook", "GillBook"),
      "c.dfont": printerFont("Gill-Kursiv", "Untitled", "Untitled"),
      "suitcase.dfont": [
        fond("D Gill Demi", { styleNames: ["Gill-Demi"] }, 999),
        fond("Gill Text", { styleNames: ["Gill", "-Book", "-Demi", "-Kursiv", "-DemiKursiv"] }),
      ],
    });
    expect(await menuOf(input)).toEqual({
      "Gill-Book": ["Gill Text", "Regular", REGULAR],
      "Gill-Demi": ["Gill Text", "Bold", BOLD],
      "Gill-Kursiv": ["Gill Text", "Italic", ITALIC],
    });
  });

  testFont("without a FOND, a bold joins the regular that has none, and no light or condensed one", async () => {
    const styles = ["Light", "Condensed", "Book", "Book Italic", "Bold"];
    const forks = styles.map((style) => [
      `${style}.dfont`,
      printerFont(`G-${style.replace(" ", "")}`, "G", `G ${style}`),
    ]);
    expect(await menuOf(inputOf(Object.fromEntries(forks)))).toEqual({
      "G-Light": ["G Light", "Regular", REGULAR],
      "G-Condensed": ["G Condensed", "Regular", REGULAR],
      "G-Book": ["G", "Regular", REGULAR],
      "G-BookItalic": ["G", "Italic", ITALIC],
      "G-Bold": ["G", "Bold", BOLD],
    });
  });

  testFont("TrueType fonts that each call themselves regular are linked as their FOND says", async () => {
    const named = (name) => ({ name: macNames({ 1: name, 2: "Regular", 6: name }) });
    const members = [0, 1, 2].map((style) => [0, style, 10 + style]);
    const fonts = ["Pen", "PenB", "PenI"].map((name, style) => trueType(10 + style, named(name)));
    expect(await menuOf(inputOf({ "s.dfont": [...fonts, fond("Fine Pen", { members })] }))).toEqual({
      Pen: ["Fine Pen", "Regular", REGULAR],
      PenB: ["Fine Pen", "Bold", BOLD],
      PenI: ["Fine Pen", "Italic", ITALIC],
    });
  });

  testFont("a screen font takes its name from a FOND, and never has a resource number in it", async () => {
    const input = inputOf({
      "NFNT 1234.rsrc": [resource("NFNT", 1234, bitmapFont())],
      "Venice_5678.rsrc": [resource("NFNT", 5678, bitmapFont())],
      "old.rsrc": [resource("FONT", 5 * 128 + 9, bitmapFont()), fond("Cairo", { members: [] }, 5)],
    });
    const families = Object.values(await menuOf(input)).map(([family]) => family);
    expect(families.sort()).toEqual(["Cairo 9", "Untitled 3", "Venice 3"]);
  });

  testWithJudges("corpus")(
    "a real family with a FOND for each face",
    async () => {
      const menu = await menuOf(join(CORPUS, "zip/fork-only-font-suitcases.zip"), { types: ["POST"] });
      expect(menu).toMatchObject({
        "ETBembo-RomanLF": ["ET Bembo", "Regular", REGULAR],
        "ETBembo-BoldLF": ["ET Bembo", "Bold", BOLD],
        "ETBembo-Italic": ["ET Bembo", "Italic", ITALIC],
        "ETBembo-RomanOSF": ["ET Bembo OSF", "Regular", REGULAR],
        "ETBembo-BoldOSF": ["ET Bembo OSF", "Bold", BOLD],
      });
    },
    60_000,
  );
});

testFont("fonts that differ get PostScript names and families that differ, and copies keep theirs", async () => {
  const version = (width) => printerFont("Sample", "Sample", "Sample", { glyphs: { A: box(width) } });
  const input = inputOf({
    "a.dfont": version(400),
    "b.dfont": version(500),
    "c.dfont": version(400),
    "d.dfont": [trueType(1, { name: macNames({ 1: "Pen", 6: "Pen" }) })],
    "e.dfont": [trueType(1, { name: macNames({ 1: "Pen", 6: "Pen" }), "cvt ": be16(1) })],
  });
  expect(await menuOf(input)).toEqual({
    Sample: ["Sample", "Regular", REGULAR],
    "Sample-v2": ["Sample v2", "Regular", REGULAR],
    Pen: ["Pen", "Regular", REGULAR],
    "Pen-v2": ["Pen v2", "Regular", REGULAR],
  });
});

describe("the glyph at 0xDB", () => {
  const signsOf = async (...resources) =>
    Object.keys(judged((await convertFully(resources)).files.slice(0, 1))[0].characters).filter((one) =>
      "¤€".includes(one),
    );
  const strike = resource("NFNT", 1000, bitmapFont({ firstCode: 0xdb }));
  const cmap = cmapTable([1, 0, byteMap({ 219: 1 })]);
  const post = (number, ...names) => bytes(be32(0x20000), zeros(28), be16(3, 0, number, 36), ...names);

  testFont("is the currency sign", async () => {
    expect(await signsOf(strike)).toEqual(["¤"]);
    expect(await signsOf(trueType(1, { cmap }))).toEqual(["¤"]);
    expect(await signsOf(trueType(1, { cmap, post: post(189) }))).toEqual(["¤"]);
    expect(await signsOf(...type1Font({ glyphs: { star9: box(400) }, encoding: { 219: "star9" } }))).toEqual(["¤"]);
  });

  testFont("is the euro in a font that calls it so", async () => {
    expect(await signsOf(strike, fond("Sample", { glyphNames: { 219: "Euro" } }))).toEqual(["€"]);
    expect(await signsOf(trueType(1, { cmap, post: post(258, "\x04Euro") }))).toEqual(["€"]);
  });
});
