// Whole fonts that other programs can draw: Type 1, TrueType, and an sfnt of bitmaps.
import { be16, be32, bytes, zeros } from "./bytes.js";
import { bits, resource } from "./resources.js";

// Type 1

const OPERATORS = {
  hstem: [1],
  vstem: [3],
  vmoveto: [4],
  rlineto: [5],
  hlineto: [6],
  vlineto: [7],
  rrcurveto: [8],
  closepath: [9],
  callsubr: [10],
  return: [11],
  hsbw: [13],
  endchar: [14],
  rmoveto: [21],
  hmoveto: [22],
  vhcurveto: [30],
  hvcurveto: [31],
  dotsection: [12, 0],
  vstem3: [12, 1],
  seac: [12, 6],
  sbw: [12, 7],
  div: [12, 12],
  callothersubr: [12, 16],
  pop: [12, 17],
  setcurrentpoint: [12, 33],
};

function charstring(text) {
  const number = (value) => (Math.abs(value) <= 107 ? [value + 139] : bytes([255], be32(value)));
  return bytes(...text.split(/\s+/).map((word) => OPERATORS[word] ?? number(Number(word))));
}

export function encrypted(plain, key = 55665, salt = "salt") {
  let state = key;
  return bytes(salt, plain).map((byte) => {
    const cipher = byte ^ (state >> 8);
    state = ((cipher + state) * 52845 + 22719) % 65536;
    return cipher;
  });
}

export const box = (width, height = 700) =>
  `50 ${width + 100} hsbw 0 hmoveto ${width} hlineto ${height} vlineto ${-width} hlineto closepath endchar`;

/** The standard subroutines for flex (0 to 2) and for replacing hints (3 and 4). */
const SUBROUTINES = [
  "3 0 callothersubr pop pop setcurrentpoint return",
  "0 1 callothersubr return",
  "0 2 callothersubr return",
  "return",
  "1 3 callothersubr pop callsubr return",
];

/** The clear text of a font, and its private part before encryption. Further `subroutines` are numbered from 5. */
export function type1Parts({
  fontName = "Sample-Roman",
  info = "/FamilyName (Sample) def /FullName (Sample Roman) def",
  top = "",
  matrix = "0.001 0 0 0.001 0 0",
  encoding = null,
  hints = "/BlueValues [-10 0 700 710] def",
  glyphs = { A: box(400), B: box(500) },
  subroutines = [],
  saltSize = 4,
  reader = "RD",
} = {}) {
  const data = (text) => {
    const code = saltSize < 0 ? charstring(text) : encrypted(charstring(text), 4330, "salt".slice(0, saltSize));
    return bytes(`${code.length} ${reader} `, code);
  };
  const rows = Object.entries(encoding ?? {}).map(([code, name]) => `dup ${code} /${name} put\r`);
  const table = `256 array 0 1 255 {1 index exch /.notdef put} for\r${rows.join("")}readonly`;
  const all = Object.entries({ ".notdef": "0 250 hsbw endchar", ...glyphs });
  return {
    clear: bytes(
      `%!PS-AdobeFont-1.0: ${fontName}\r12 dict begin\r/FontInfo 9 dict dup begin\r${info}\rend readonly def\r`,
      `/FontName /${fontName} def\r${top}\r/FontType 1 def /PaintType 0 def\r/FontMatrix [${matrix}] def\r`,
      `/Encoding ${encoding ? table : "StandardEncoding"} def\r/FontBBox {0 0 1000 1000} def\r`,
      "currentdict end\rcurrentfile eexec\r",
    ),
    secret: bytes(
      `dup /Private 9 dict dup begin\r/${reader} {string currentfile exch readstring pop} executeonly def\r`,
      `/ND {def} def /NP {put} def /lenIV ${saltSize} def\r${hints}\r/Subrs ${5 + subroutines.length} array\r`,
      ...[...SUBROUTINES, ...subroutines].map((text, number) => bytes(`dup ${number} `, data(text), " NP\r")),
      `ND\r2 index /CharStrings ${all.length} dict dup begin\r`,
      ...all.map(([name, text]) => bytes(`/${name} `, data(text), " ND\r")),
      "end end readonly put put dup /FontName get exch definefont pop mark currentfile closefile\r",
    ),
  };
}

export const TYPE1_TRAILER = `${`${"0".repeat(64)}\r`.repeat(8)}cleartomark\r`;

/** `POST` resources of `[kind, bytes]` segments, cut into pieces as a Mac does. */
export function postResources(segments) {
  const pieces = segments.flatMap(([kind, data]) =>
    Array.from({ length: Math.ceil(data.length / 2046) }, (_, at) =>
      bytes([kind, 0], data.slice(2046 * at, 2046 * (at + 1))),
    ),
  );
  return [...pieces, bytes([5, 0])].map((data, index) => resource("POST", 501 + index, data));
}

export function type1Font(fields = {}) {
  const { clear, secret } = type1Parts(fields);
  return postResources([
    [1, clear],
    [2, encrypted(secret)],
    [1, TYPE1_TRAILER],
  ]);
}

/** The segments of a PFB file. */
export function pfbSegments(file) {
  const segments = [];
  for (let at = 0; file[at + 1] !== 3; at += 6 + segments.at(-1)[1].length)
    segments.push([file[at + 1], file.subarray(at + 6, at + 6 + file.readUInt32LE(at + 2))]);
  return segments;
}

// sfnt

/** A table that is null is left out. With an `alignment` of 1, tables follow each other without padding. */
export function sfntOf(tables, { alignment = 4, signature = "true" } = {}) {
  const present = Object.entries(tables).filter(([, table]) => table);
  let [directory, body] = [bytes(signature, be16(present.length, 0, 0, 0)), bytes()];
  for (const [tag, table] of present.sort(([a], [b]) => (a < b ? -1 : 1))) {
    body = bytes(body, zeros((alignment - (body.length % alignment)) % alignment));
    directory = bytes(directory, tag, be32(0, 12 + 16 * present.length + body.length, table.length));
    body = bytes(body, table);
  }
  return bytes(directory, body);
}

export function tablesIn(font) {
  const file = Buffer.from(font);
  const entry = (at) => [
    file.toString("latin1", at, at + 4),
    new Uint8Array(file.subarray(file.readUInt32BE(at + 8)).subarray(0, file.readUInt32BE(at + 12))),
  ];
  return Object.fromEntries(Array.from({ length: file.readUInt16BE(4) }, (_, index) => entry(12 + 16 * index)));
}

/** Each record is `[platform, encoding, language, id, bytes]`. */
export function nameTable(records) {
  let [rows, strings] = [bytes(), bytes()];
  for (const [platform, encoding, language, id, text] of records) {
    rows = bytes(rows, be16(platform, encoding, language, id, text.length, strings.length));
    strings = bytes(strings, text);
  }
  return bytes(be16(0, records.length, 6 + rows.length), rows, strings);
}

export const macNames = (texts) => nameTable(Object.entries(texts).map(([id, text]) => [1, 0, 0, id, text]));

/** Each subtable is `[platform, encoding, bytes]`. */
export function cmapTable(...subtables) {
  let [rows, body] = [be16(0, subtables.length), bytes()];
  for (const [platform, encoding, subtable] of subtables) {
    rows = bytes(rows, be16(platform, encoding), be32(4 + 8 * subtables.length + body.length));
    body = bytes(body, subtable);
  }
  return bytes(rows, body);
}

export const byteMap = (glyphs, language = 0) => bytes(be16(0, 262, language), Object.assign(zeros(256), glyphs));
export const rangeMap = (first, glyphs) => be16(6, 10 + 2 * glyphs.length, 0, first, glyphs.length, ...glyphs);
/** Format 4, with one run of characters from glyph 1 on. */
export const segmentMap = (first, count, lastDelta = 1) =>
  be16(4, 32, 0, 4, 4, 1, 0, first + count - 1, 0xffff, 0, first, 0xffff, 1 - first, lastDelta, 0, 0);
/** Format 2, with glyph 1 for one code of one byte and glyph 2 for one of two. */
export function mixedMap(single, lead, trail) {
  const keys = Array.from({ length: 256 }, (_, code) => (code === lead ? 8 : 0));
  return be16(2, 538, 0, ...keys, single, 1, 0, 10, trail, 1, 0, 4, 1, 2);
}

/** A triangle with two bytes of instructions, which push a number. */
export const triangle = ({ flags = [1, 1, 1], bounds = [50, 0, 550, 700] } = {}) =>
  bytes(be16(1, ...bounds, 2, 2), [0xb0, 0], flags, be16(50, 250, 250, 0, 700, -700));
export const composite = (part) => be16(-1, 50, 100, 550, 800, 3, part, 0, 100);

/** Version 0, or with a `length` of 68 the shorter form that Apple used. */
export const os2Table = ({ embedding = 0, length = 78 } = {}) =>
  bytes(be16(0, 500, 400, 5, embedding), zeros(48), "TEST", be16(0x40, 65, 66, 800, -200, 0, 800, 200)).slice(
    0,
    length,
  );

/** The tables of a TrueType font that the sanitizer accepts, with the glyphs of "A" and "B" after an empty one. */
export function trueTypeTables({ glyphs = [triangle(), composite(1)], macStyle = 0 } = {}) {
  const stored = [bytes(), ...glyphs].map((glyph) => bytes(glyph, zeros(glyph.length % 2)));
  let end = 0;
  const ends = stored.map(({ length }) => {
    end += length;
    return end / 2;
  });
  return {
    head: bytes(
      be32(0x10000, 0x10000, 0, 0x5f0f3cf5),
      be16(0x17, 1000),
      zeros(16),
      be16(50, 0, 550, 800, macStyle, 8, 2, 0, 0),
    ),
    hhea: bytes(be32(0x10000), be16(800, -200, 0, 600, 50, 50, 550, 1), zeros(14), be16(1)),
    maxp: be16(1, 0, stored.length, 3, 1, 3, 1, 2, 0, 0, 1, 0, 8, 2, 1, 1),
    hmtx: be16(600, 0, ...glyphs.map(() => 50)),
    loca: be16(0, ...ends),
    glyf: bytes(...stored),
    "cvt ": be16(0, 700, 50),
    prep: bytes([0xb0, 0, 0x21]),
    cmap: cmapTable([3, 1, segmentMap(65, 2)]),
    name: macNames({ 0: "\xa9 1991 Sample Foundry", 1: "Sample", 2: "Regular", 4: "Sample", 6: "Sample" }),
    post: bytes(be32(0x30000), zeros(28)),
    "OS/2": os2Table(),
  };
}

/**
 * The tables of an sfnt that has only bitmaps. Each size is `{ size, rows, indexFormat, imageFormat, depth }`, and has
 * `rows` as the glyph of "A", one pixel right of the pen and with its last row below the baseline.
 */
export function bitmapTables(sizes) {
  let [records, ranges, bdat] = [bytes(), bytes(), be32(0x20000)];
  for (const { size, rows, indexFormat = 1, imageFormat = 1, depth = 1 } of sizes) {
    const width = rows[0].length;
    const small = [rows.length, width, 1, rows.length - 1, width + 2];
    const metrics = { 1: small, 2: small, 5: [] }[imageFormat] ?? [...small, 0, 0, 0];
    const pack = (text) => bits(text.padEnd(8 * Math.ceil(text.length / 8), "."));
    const image = bytes(metrics, ...([1, 6].includes(imageFormat) ? rows : [rows.join("")]).map(pack));
    const shared = bytes(be32(image.length), small, zeros(3));
    const index = {
      1: be32(0, image.length),
      2: shared,
      3: be16(0, image.length),
      4: bytes(be32(1), be16(1, 0, 0, image.length)),
      5: bytes(shared, be32(1), be16(1, 0)),
    }[indexFormat];
    const range = bytes(be16(1, 1), be32(8), be16(indexFormat, imageFormat), be32(bdat.length), index);
    const line = bytes([rows.length - 1, 255], zeros(22));
    const rangeAt = 8 + 48 * sizes.length + ranges.length;
    records = bytes(records, be32(rangeAt, range.length, 1, 0), line, be16(1, 1), [size, size, depth, 1]);
    [ranges, bdat] = [bytes(ranges, range), bytes(bdat, image)];
  }
  const { head, maxp, name } = trueTypeTables();
  const bloc = bytes(be32(0x20000, sizes.length), records, ranges);
  return { bhed: head, maxp, name, cmap: cmapTable([1, 0, rangeMap(65, [1])]), bloc, bdat };
}
