import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../src/base/limits.js";
import { decoderFor } from "../../../src/base/text.js";
import { be16, bytes, hex, le32, zeros } from "../../support/bytes.js";
import { bitmapFont, compressedResource, fontFamily, resource, sfnt, type1Resources } from "../../support/resources.js";
import { convertAll, convertFirst, expectRawOnly, namesOf, textOf } from "../helpers.js";

const family = (fields, name = "Sample") => resource("FOND", 1000, fontFamily(fields), { name });

describe("sfnt", () => {
  const convert = (data, ...others) => convertFirst([resource("sfnt", 7, data), ...others]);

  test.each([
    ["\0\x01\0\0", "ttf"],
    ["true", "ttf"],
    ["OTTO", "otf"],
  ])("%j is written unchanged as .%s", (signature, extension) => {
    const data = sfnt({ signature });
    expect(convert(data)).toMatchObject({
      files: [{ kind: "font", name: `Sample-Bold.${extension}`, bytes: data }],
      keepRaw: false,
    });
  });

  test("the name is the English one, or failing that the family's, or the resource's", () => {
    expect(
      namesOf(
        convert(
          sfnt({
            names: [
              [3, 0x407, 4, "Probe Fett"],
              [3, 0x409, 4, "Sample Bold"],
            ],
          }),
        ),
      ),
    ).toEqual(["Sample Bold.ttf"]);
    expect(namesOf(convert(sfnt({ names: [] }), family({ members: [[0, 3, 7]] })))).toEqual(["Sample Bold Italic.ttf"]);
    expect(namesOf(convert(sfnt({ names: [] })))).toEqual(["sfnt 7.ttf"]);
  });

  test("a cut font comes out with a warning if it can do without the table, and otherwise only raw", () => {
    const cut = sfnt().slice(0, -4);
    expect(convert(cut)).toMatchObject({
      files: [{ kind: "font" }],
      keepRaw: true,
      problem: { code: "resource.damaged" },
    });
    cut.set(bytes("glyf"), 12);
    expectRawOnly(convert(cut), "resource.damaged");
    expectRawOnly(convert(sfnt({ signature: "typ1" })), "resource.unsupported");
  });
});

describe("POST", () => {
  const clearText = "%!PS-AdobeFont-1.0\r/FontName /Sample-Roman def\rcurrentfile eexec\r";
  const pfb = bytes(
    [128, 1],
    le32(clearText.length),
    clearText,
    hex("8002 05000000 800d01ff0a 8001 0c000000"),
    "cleartomark\r",
    [128, 3],
  );

  test("the parts are joined in id order, with neighbours of one kind in one segment", () => {
    const parts = type1Resources().reverse();
    expect(convertAll(parts)).toMatchObject([
      { resources: parts, files: [{ name: "Sample-Roman.pfb", bytes: pfb }], keepRaw: false, problem: null },
    ]);
  });

  test("wanting one part gives the whole font", () => {
    expect(convertFirst(type1Resources())).toMatchObject({ resources: [{ id: 501 }], files: [{ bytes: pfb }] });
  });

  test("a comment stays out of the font, so the parts are kept raw", () => {
    const [conversion] = convertAll([resource("POST", 500, bytes("\0\0Copyright")), ...type1Resources()]);
    expect(conversion).toMatchObject({ files: [{ bytes: pfb }], keepRaw: true, problem: null });
  });

  test.each([
    ["middle", [502]],
    ["end", [504, 505]],
  ])("a font that lacks its %s is reported", (_, lost) => {
    const [conversion] = convertAll(type1Resources().filter(({ id }) => !lost.includes(id)));
    expect(conversion).toMatchObject({ keepRaw: true, problem: { code: "resource.damaged" } });
  });

  test("one compressed part, or PostScript that is no font, leaves all raw", () => {
    expectRawOnly(convertAll(type1Resources().with(1, compressedResource("POST", 502)))[0], "resource.compressed");
    expectRawOnly(convertFirst(resource("POST", 501, bytes("\x01\0showpage"))), "resource.unsupported");
    expectRawOnly(convertFirst(resource("POST", 501, hex("0400"))), "resource.unsupported");
  });
});

describe("FOND", () => {
  const afmOf = (fields) => textOf(convertFirst(family(fields)).files[0]);

  test("widths, kerning and the bounding box are in thousandths of an em", () => {
    expect(afmOf({ kerning: { 0: [[65, 66, -0x0200]] }, box: [-0x0200, -0x0400, 0x1000, 0x0e00] }).split("\n")).toEqual(
      expect.arrayContaining([
        "FontName Sample-Roman",
        "FontBBox -125 -250 1000 875",
        "Ascender 750",
        "Descender -250",
        "StartCharMetrics 2",
        "C 65 ; WX 500 ; N A ;",
        "C 66 ; WX 750 ; N B ;",
        "StartKernPairs 1",
        "KPX A B -125",
      ]),
    );
  });

  test("an early family's sign-and-magnitude kerning is understood", () => {
    expect(afmOf({ kerning: { 0: [[65, 66, 0x8200]] } })).toContain("KPX A B -125\n");
  });

  test("the encoding table renames glyphs, and cannot add fields or lines", () => {
    expect(afmOf({ glyphNames: { 65: "Alpha", 66: "x ;\ny" } })).toContain("N Alpha ;\nC 66 ; WX 750 ; N xy ;\n");
  });

  test("each PostScript name gets one file, from the plainest style that has it", () => {
    const widths = { 2: [0x0100], 1: [0x0400], 0: [0x0800] };
    const conversion = convertFirst(family({ widths, kerning: {}, styleNames: ["Sample", "-Roman", "-Bold"] }));
    expect(namesOf(conversion)).toEqual(["Sample-Roman.afm", "Sample-Bold.afm"]);
    expect(conversion.files.map((file) => textOf(file).match(/WX (\d+)/)[1])).toEqual(["500", "250"]);
  });

  test("a family of bitmap or TrueType fonts has no metrics file, and no problem", () => {
    const quiet = { files: [], keepRaw: true, problem: null };
    expect(convertFirst(family({ styleNames: null }))).toMatchObject(quiet);
    expect(convertFirst([family({ members: [[0, 0, 7]] }), resource("sfnt", 7, sfnt())])).toMatchObject(quiet);
  });

  test("a family with cut tables is damaged, but still names its fonts", () => {
    const cut = { ...family(), data: fontFamily().subarray(0, 90) };
    const [first, second] = convertAll([cut, resource("NFNT", 1000, bitmapFont())]);
    expectRawOnly(first, "resource.damaged");
    expect(namesOf(second)).toEqual(["Sample 12.bdf"]);
  });
});

describe("NFNT and FONT", () => {
  const font = (fields) => resource("NFNT", 1000, bitmapFont(fields));

  test("glyphs keep their images, bearings and advances", () => {
    const conversion = convertFirst([font(), family({ members: [[10, 1, 1000]] })]);
    const bdf = textOf(conversion.files[0]);
    expect(namesOf(conversion)).toEqual(["Sample Bold 10.bdf"]);
    expect(bdf).toContain(
      "FONT -Mac-Sample-Bold-R-Normal--10-100-72-72-P-53-ISO10646-1\nSIZE 10 72 72\nFONTBOUNDINGBOX 9 3 -1 -1\n",
    );
    expect(bdf).toContain("CHARS 3\n");
    expect(bdf).toContain("ENCODING 65\nSWIDTH 400 0\nDWIDTH 4 0\nBBX 3 3 0 -1\nBITMAP\n40\nE0\nA0\nENDCHAR\n");
    expect(bdf).toContain("ENCODING 67\nSWIDTH 900 0\nDWIDTH 9 0\nBBX 9 3 -1 -1\nBITMAP\nFF80\n8000\n7F80\nENDCHAR\n");
    expect(bdf).toMatch(/DEFAULT_CHAR 65533\n.*ENCODING 65533\nSWIDTH 300 0\nDWIDTH 3 0\nBBX 2 3 1 -1\n/s);
  });

  test("codes become Unicode through the chosen script, and those it lacks go to private use", () => {
    const codes = (options) => textOf(convertFirst(font({ firstCode: 0x81 }), options).files[0]).match(/uni\w+/g);
    expect(codes({})).toEqual(["uni00C5", "uni00C9", "uniFFFD"]);
    expect(codes({ decode: decoderFor("x-mac-cyrillic") })).toEqual(["uni0411", "uni0413", "uniFFFD"]);
    expect(codes({ decode: decoderFor("shift_jis") })).toEqual(["uniF081", "uniF083", "uniFFFD"]);
  });

  test("an old FONT takes its size from its id, and its name from the empty one of size 0", () => {
    const [label, sized] = convertAll([
      resource("FONT", 384, zeros(0), { name: "Geneva" }),
      resource("FONT", 393, bitmapFont()),
    ]);
    expect(label).toMatchObject({ files: [], keepRaw: true, problem: null });
    expect(namesOf(sized)).toEqual(["Geneva 9.bdf"]);
  });

  test("a font listed in two families belongs to the one in which it has a style", () => {
    const families = [family({ members: [[12, 0, 1000]] }, "B Sample Bold"), family({ members: [[12, 1, 1000]] })];
    expect(namesOf(convertFirst([font(), ...families]))).toEqual(["Sample Bold 12.bdf"]);
  });

  test("a family's name cannot break out of its property", () => {
    expect(textOf(convertFirst([font(), family({}, 'A"\nB')]).files[0])).toContain('\nFAMILY_NAME "A  B"\n');
  });

  test("colour fonts, glyphs outside the image and images past the limit stay raw", () => {
    expectRawOnly(convertFirst(font({ flags: 0x900c })), "resource.unsupported");
    const spoiled = font();
    spoiled.data.set(be16(17), 26 + 6 + 2);
    expectRawOnly(convertFirst(spoiled), "resource.damaged");
    expectRawOnly(convertFirst(font(), { limits: { ...DEFAULT_LIMITS, pixels: 47 } }), "limit.pixels");
  });
});
