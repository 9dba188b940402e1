import { describe, expect, test } from "vitest";
import { buildAppleFile } from "../../../src/formats/apple/write.js";
import { parseFinderInfo } from "../../../src/formats/finder/finder-info.js";
import { parseAppleFile, readMetadata, writeAppleFile } from "../../../src/index.js";
import {
  appleFile,
  BLANK_FORK,
  DOUBLE,
  finderEntry,
  finderInfo,
  header,
  QUARANTINE,
  readApple,
  TEXT_FORK,
} from "../../support/apple.js";
import { be16, be32, bytes, hex, latin1, le16, le32, utf8, zeros } from "../../support/bytes.js";
import { codesOf, itemsOf, listed, shown, written } from "../../support/library.js";

const showOne = async (input, options = {}) => (await shown(input, { name: "loose.as", ...options })).records[0];
const rewrite = async (input, options = {}) =>
  readApple(Object.values((await written("merge", input, options)).files)[0]);

// A header from a real archive, with one attribute.
const REAL_HEADER = hex(`00051607 00020000 4d6163204f5320582020202020202020 0002
  00000009 00000032 00000078 00000002 000000aa 00000000 ${"00".repeat(34)}
  41545452 00000000 000000aa 00000098 00000012 ${"00".repeat(12)} 0000 0001
  00000098 00000012 0000 15 636f6d2e6170706c652e71756172616e74696e6500 712f303038333b30303030303030303b3b00`);

describe("the container", () => {
  test("a header from macOS is read, and written back byte for byte", () => {
    const file = parseAppleFile(REAL_HEADER);
    expect(readMetadata(file).metadata.xattrs).toEqual([{ name: QUARANTINE, bytes: bytes("q/0083;00000000;;\0") }]);
    expect(writeAppleFile(file)).toEqual(REAL_HEADER);
  });

  test("entry 9 takes its offsets along when it moves", () => {
    const { entries } = parseAppleFile(REAL_HEADER);
    const moved = [
      { id: 3, bytes: bytes("a.txt") },
      { id: 8, bytes: zeros(16) },
      ...entries,
      { id: 1, bytes: bytes() },
    ];
    const output = Buffer.from(writeAppleFile({ kind: "single", version: 2, filler: "", entries: moved }));
    expect([42, 46, 70].map((at) => output.readUInt32BE(107 + at))).toEqual([227, 209, 209]);
  });

  test("offsets that a careless copy left stale are still followed", async () => {
    const input = appleFile([
      [3, bytes("a.txt")],
      [9, finderEntry(zeros(32), { note: "kept" })],
      [1, bytes("x")],
    ]);
    expect((await showOne(input)).xattrs).toMatchObject([{ name: "note", value: "kept" }]);
  });

  test("holes, any order and unknown entries survive a rewrite", async () => {
    const input = appleFile(
      [
        [1, bytes("data")],
        [0x80001234, bytes("mine")],
        [2, TEXT_FORK],
        [77, bytes("?")],
        [9, finderInfo("TEXTttxt")],
      ],
      { gap: 7 },
    );
    expect((await showOne(input)).entries).toContainEqual({
      id: 0x80001234,
      name: null,
      size: 4,
      base64: btoa("mine"),
    });
    const { entries, ids } = await rewrite(input);
    expect(entries).toMatchObject({
      1: bytes("data"),
      2: TEXT_FORK,
      77: bytes("?"),
      9: finderInfo("TEXTttxt"),
      2147488308: bytes("mine"),
    });
    expect(ids.at(-1)).toBe(1);
  });

  test("a file may have no entries, and then takes its name from outside", async () => {
    expect(await showOne(appleFile([]))).toMatchObject({ path: "loose", status: "orphan", entries: [] });
  });

  test("an empty entry may point past the end, but a longer one may not", () => {
    const withFork = (length) => bytes(be32(DOUBLE, 0x20000), zeros(16), be16(1), be32(2, 512, length));
    expect(parseAppleFile(withFork(0)).entries).toMatchObject([{ id: 2, bytes: bytes() }]);
    expect(() => parseAppleFile(withFork(1))).toThrow(
      expect.objectContaining({ code: "apple.entry-out-of-bounds", details: { id: 2, end: 513, size: 38 } }),
    );
  });

  test.each([
    ["apple.magic", bytes("not apple at all, just some text")],
    ["apple.version", appleFile([], { version: 3 })],
    ["apple.table-truncated", appleFile([[1, bytes()]]).subarray(0, 30)],
  ])("%s is thrown", (code, input) => {
    expect(() => parseAppleFile(input)).toThrow(expect.objectContaining({ code }));
  });

  test("of a repeated id the first is decoded, and both are kept", async () => {
    const input = appleFile([
      [4, bytes("one")],
      [4, bytes("two")],
      [1, bytes("x")],
    ]);
    const { records, diagnostics } = await shown(input, { name: "a.as" });
    expect([records[0].comment, codesOf(diagnostics)]).toEqual(["one", ["header.repeated-entry a"]]);
    expect((await rewrite(input)).ids.filter((id) => id === 4)).toHaveLength(2);
  });

  test("a little-endian file is read, and written the right way round", async () => {
    const entries = [
      [8, le32(0x2b09aea1, 0, 0x80000000, -1)],
      [11, bytes(le16(0xc3, 6), le32(0x2000))],
      [9, finderInfo("TEXTttxt")],
      [1, bytes("x")],
    ];
    const input = appleFile(entries, { littleEndian: true });
    expect(await showOne(input)).toMatchObject({
      type: "TEXT",
      dates: { created: "2022-11-18T02:46:57Z" },
      prodos: { typeName: "BIN", auxType: 0x2000 },
    });
    expect((await rewrite(input)).entries[11]).toEqual(hex("00c3 0006 00002000"));
  });

  test("the kernel's padded header has attributes, and its placeholder is no fork", async () => {
    const input = header({ xattrs: { a: "1", empty: "" }, padding: zeros(3600), fork: BLANK_FORK });
    const { records, diagnostics } = await listed(input, { name: "._x" });
    expect(records).toMatchObject([
      { path: "x", resourceForkSize: 286, resourceCount: 0, xattrs: [{ size: 1 }, { name: "empty", size: 0 }] },
    ]);
    expect(diagnostics).toEqual([]);
  });

  test("the fork and Finder Info may come as attributes", async () => {
    const input = header({
      xattrs: { "com.apple.FinderInfo": finderInfo("TEXTttxt"), "com.apple.ResourceFork": TEXT_FORK },
    });
    expect(await showOne(input)).toMatchObject({ type: "TEXT", resourceCount: 1, xattrs: [] });
  });
});

describe("the entries", () => {
  test("dates are signed, zero is a date, and the unknown stays unknown", async () => {
    const input = appleFile([
      [8, hex("2b09aea1 80000000 ffffffff 00000000")],
      [1, bytes("x")],
    ]);
    const dated = new File([input], "a.as", { lastModified: 1e12 });
    expect((await showOne(dated)).dates).toEqual({
      created: "2022-11-18T02:46:57Z",
      modified: null,
      backedUp: "1999-12-31T23:59:59Z",
      accessed: "2000-01-01T00:00:00Z",
    });
    expect((await rewrite(dated)).entries[8]).toEqual(hex("2b09aea1 80000000 ffffffff 00000000"));
  });

  test("each system's entry is decoded and kept", async () => {
    const entries = [
      [4, bytes("caf\x8e\0\0")],
      [5, zeros(128)],
      [6, bytes("colour")],
      [10, hex("00000003 aabbccdd")],
      [11, hex("00e3 00b3 0000db07")],
      [12, hex("0023")],
      [13, bytes("!SHORT")],
      [14, be32(0x141)],
      [15, be32(42)],
      [100, bytes(be16(4), "/a/b")],
    ];
    expect(await showOne(appleFile(entries))).toMatchObject({
      comment: "café",
      macintosh: { locked: true, protected: true },
      prodos: {
        typeName: "S16",
        auxType: 0xdb07,
        access: ["read", "write", "needs-backup", "rename", "destroy"],
        macCreator: "pdos",
      },
      msdos: { attributes: ["read-only", "hidden", "archive"] },
      afp: { shortName: "!SHORT", attributes: ["invisible", "needs-backup", "no-delete"], directoryId: 42 },
      dataPathname: "/a/b",
    });
    expect((await rewrite(appleFile(entries))).entries).toMatchObject(Object.fromEntries(entries.slice(1)));
  });

  test.each([
    [utf8("Cañada"), {}, "Cañada"],
    [bytes("Ca\x96ada"), {}, "Cañada"],
    [bytes("\xc3\xa9"), { version: 1, filler: "Macintosh" }, "√©"],
    [bytes("../a/b"), {}, "../a/b"],
  ])("the real name %o is decoded, and is never a path", async (name, options, realName) => {
    expect(await showOne(appleFile([[3, name]], options))).toMatchObject({
      realName,
      path: realName.replaceAll("/", ":"),
    });
  });

  test("every Finder flag has a name, and the label a colour", () => {
    const info = parseFinderInfo(bytes("APPLttxt", be16(0xfffd, -5, 7, -2), zeros(8), be16(0x0184), zeros(6)), "file");
    expect(info).toMatchObject({
      type: "APPL",
      label: "red",
      location: { vertical: -5, horizontal: 7 },
      folderId: -2,
      window: null,
    });
    expect(info.flags).toEqual([
      "on-desktop",
      "extension-hidden",
      "switch-launch",
      "shared",
      "no-inits",
      "inited",
      "letter",
      "custom-icon",
      "stationery",
      "name-locked",
      "bundle",
      "invisible",
      "alias",
    ]);
    expect(info.extendedFlags).toEqual(["routing-info", "busy", "custom-badge"]);
  });

  test("a folder has a window where a file has its codes", () => {
    const info = parseFinderInfo(bytes(be16(1, 2, 3, 4, 0x0404, 0, 0, 256, 8, 9), zeros(12)), "directory");
    expect(info).toMatchObject({
      type: null,
      window: { top: 1, left: 2, bottom: 3, right: 4 },
      view: 256,
      label: "green",
      scroll: { vertical: 8, horizontal: 9 },
    });
  });
});

describe("version 1", () => {
  const version1 = (filler, info) =>
    appleFile(
      [
        [7, hex(info)],
        [3, bytes("A")],
        [1, bytes("x")],
      ],
      { version: 1, filler },
    );

  test.each([
    [
      "ProDOS",
      "2d72 1134 2d72 1135 00e3 0050 00005445",
      { created: "2022-11-18T17:52:00Z", modified: "2022-11-18T17:53:00Z" },
      { 11: "00e3005000005445" },
    ],
    [
      "Macintosh",
      "b492f400 b492f401 00000000 00000001",
      { created: "2000-01-01T00:00:00Z", modified: "2000-01-01T00:00:01Z", backedUp: null },
      { 10: "00000001" },
    ],
    ["MS-DOS", "576e b1aa 0021", { modified: "2023-11-14T22:13:20Z" }, { 12: "0021" }],
    [
      "Unix",
      "00000001 00000002 00000003",
      { created: "1970-01-01T00:00:01Z", accessed: "1970-01-01T00:00:02Z", modified: "1970-01-01T00:00:03Z" },
      {},
    ],
  ])("File Info for %s is decoded, upgraded and written back", async (home, info, dates, upgraded) => {
    const input = version1(home, info);
    expect(await showOne(input)).toMatchObject({ home, dates });
    const two = await rewrite(input);
    expect([two.version, two.filler, two.ids.includes(7), two.ids.includes(8)]).toEqual([
      2,
      "\0".repeat(16),
      false,
      true,
    ]);
    for (const [id, value] of Object.entries(upgraded)) expect(two.entries[id]).toEqual(hex(value));
    const one = await rewrite(input, { format: "applesingle-v1" });
    expect([one.version, one.filler, one.entries[7]]).toEqual([1, home.padEnd(16), hex(info)]);
  });

  test("the misprinted name of Unix is accepted", async () => {
    expect((await showOne(version1("Un\x98x", "00".repeat(12)))).home).toBe("Unix");
  });

  test("File Info with no known layout is kept as it came", async () => {
    const { filler, entries } = await rewrite(version1("VAX VMS", "0102"), { format: "applesingle-v1" });
    expect([filler.trim(), entries[7]]).toEqual(["VAX VMS", hex("0102")]);
  });

  test.each([
    [[[9, finderInfo("TEXTttxt")]], undefined, "Macintosh"],
    [[[9, finderInfo("PSYSpdos")]], undefined, "ProDOS"],
    [[[12, be16(1)]], undefined, "MS-DOS"],
    [[], undefined, "Unix"],
    [[[9, finderInfo("TEXTttxt")]], "ProDOS", "ProDOS"],
  ])("the home follows the metadata unless it is named (%#)", (entries, home, expected) => {
    const { metadata } = readMetadata(parseAppleFile(appleFile(entries)));
    expect(buildAppleFile(metadata, { kind: "single", version: 1, home }).file.filler).toBe(expected);
  });

  const TYPES = [
    ["00", "0000", "BINApdos"],
    ["04", "0000", "TEXTpdos"],
    ["ff", "0000", "PSYSpdos"],
    ["b3", "0000", "PS16pdos"],
    ["d7", "0000", "MIDIpdos"],
    ["d8", "0000", "AIFFpdos"],
    ["d8", "0001", "AIFCpdos"],
    ["e0", "0005", "dImgdCpy"],
    ["b3", "db07", "p\xb3\xdb\x07pdos"],
  ];

  test.each(TYPES)("ProDOS type %s/%s becomes its Mac type", async (type, aux, codes) => {
    const { files } = await written(
      "merge",
      appleFile([
        [11, hex(`00c3 00${type} 0000${aux}`)],
        [1, bytes("x")],
      ]),
      { format: "macbinary" },
    );
    const [item] = await itemsOf(Object.values(files)[0]);
    expect(latin1(item.metadata.finderInfo.subarray(0, 8))).toBe(codes);
  });

  test.each([...TYPES, ["b3", "0000", "B3  pdos"], ["04", "0000", "TEXTR*ch"], ["00", "0000", "APPLttxt"]])(
    "ProDOS type %s/%s comes from its Mac type",
    async (type, aux, codes) => {
      const { entries } = await rewrite(appleFile([[9, finderInfo(codes)]]), {
        format: "applesingle-v1",
        home: "ProDOS",
      });
      expect(entries[7].subarray(10)).toEqual(hex(`00${type} 0000${aux}`));
    },
  );
});
