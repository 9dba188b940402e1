import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CLIPPING, finderInfo, HEADER, header, macBinary, TEXT_FORK } from "../support/apple.js";
import { be16, be32, bytes, le16, le32, pascal, utf8, zeros } from "../support/bytes.js";
import { audited, codesOf, itemsOf, listed, planned, statuses, stripped } from "../support/library.js";
import { paxXattrs, tar, tarMember } from "../support/tar.js";
import { extra, namesIn, pair, SYMLINK, zip } from "../support/zip.js";

const nfd = (text) => text.normalize("NFD");
const WINDOWS = { host: 0 };

test("a record has the fields of the contract", async () => {
  expect((await listed(zip(pair("notes/Idea", CLIPPING, "")), { name: "a.zip" })).records).toEqual([
    {
      input: "a.zip",
      path: "notes/Idea",
      kind: "file",
      status: "paired",
      size: 0,
      header: "__MACOSX/notes/._Idea",
      type: "clpt",
      creator: "MACS",
      resourceForkSize: 326,
      resourceCount: 1,
      xattrs: [{ name: "com.apple.quarantine", size: 60 }],
      dates: { created: null, modified: "2023-11-14T22:13:20Z", backedUp: null, accessed: "2023-11-14T22:13:20Z" },
      datesFromContainer: ["modified", "accessed"],
      datesWithoutZone: [],
      volume: null,
      format: null,
      opened: null,
    },
  ]);
});

test.each([
  ["a header before its file", pair("a").reverse(), ["paired a"], ["a"]],
  [
    "headers beside a file and a folder",
    [
      ["map/._roads", HEADER],
      ["map/roads", "x"],
      ["._map", HEADER],
    ],
    ["paired map/roads", "paired map"],
    ["map/roads"],
  ],
  [
    "a tree that was zipped again",
    [["o/a", "x"], ["o/__MACOSX/"], ["o/__MACOSX/._a", HEADER], ["__MACOSX/o/__MACOSX/._._a", HEADER]],
    ["paired o/a", "orphan o/._a"],
    ["o/a"],
  ],
  [
    "./ and another letter case",
    [
      ["./b", "x"],
      ["./__macosx/._b", HEADER],
    ],
    ["paired b"],
    ["./b"],
  ],
  [
    "backslashes from Windows",
    [
      ["d\\a", "x", WINDOWS],
      ["__MACOSX\\d\\._a", HEADER, WINDOWS],
    ],
    ["paired d/a"],
    ["d\\a"],
  ],
  ["a backslash from a Mac", pair("d\\a"), ["paired d\\a"], ["d\\a"]],
  [
    "a header in another Unicode form",
    [
      ["Café/й", "x"],
      [nfd("__MACOSX/Café/._й"), HEADER],
    ],
    ["paired Café/й"],
    ["Café/й"],
  ],
  ["two names that differ only in form", [["é", "x"], ...pair(nfd("é"))], ["plain é", "paired é"], ["é", nfd("é")]],
  [
    "an implied folder and an orphan",
    [
      ["d/a", "x"],
      ["__MACOSX/._d", HEADER],
      ["__MACOSX/._gone", HEADER],
    ],
    ["plain d/a", "paired d", "orphan gone"],
    ["d/a"],
  ],
  [
    "a link",
    [
      ["l", "a", { mode: SYMLINK }],
      ["__MACOSX/._l", HEADER],
    ],
    ["paired l"],
    ["l"],
  ],
  [
    "names that only differ in case",
    [
      ["A", "x"],
      ["__MACOSX/._a", HEADER],
    ],
    ["plain A", "orphan a"],
    ["A"],
  ],
  ["a repeated name", [...pair("a"), ...pair("a")], ["paired a", "paired a"], ["a", "a"]],
])("%s: what is paired, and what strip leaves", async (_, entries, expected, kept) => {
  expect(await statuses(zip(entries))).toEqual(expected);
  expect(namesIn((await stripped(zip(entries))).output)).toEqual(kept);
});

test("two headers for one file are not merged", async () => {
  const { records, diagnostics } = await listed(zip([...pair("a"), ["._a", CLIPPING]]));
  expect(records.map(({ status, header }) => `${status} ${header}`).sort()).toEqual([
    "orphan ._a",
    "paired __MACOSX/._a",
  ]);
  expect(codesOf(diagnostics)).toEqual(["pair.conflict a"]);
});

test("a damaged header is a warning on its item, and the rest comes through", async () => {
  const input = zip([
    ...pair("cut", HEADER.subarray(0, 130)),
    ...pair("empty", ""),
    ...pair("good"),
    ...pair("fork", header({ fork: bytes("no map") })),
  ]);
  const { records, diagnostics } = await listed(input);
  expect(records.map(({ xattrs, resourceCount }) => [xattrs.length, resourceCount])).toEqual([
    [0, 0],
    [0, 0],
    [1, 0],
    [0, null],
  ]);
  expect([...new Set(codesOf(diagnostics))]).toEqual([
    "header.damaged cut",
    "header.damaged empty",
    "fork.unreadable fork",
  ]);
  expect(namesIn((await stripped(input)).output)).toEqual(["cut", "empty", "good", "fork"]);
});

describe("names", () => {
  const shiftJis = bytes("\x95\\.txt");

  test("bytes that are not UTF-8 are code page 437, or the encoding that is named", async () => {
    expect(await statuses(zip([[bytes("r\x82sum\x82"), "x"]]))).toEqual(["plain résumé"]);
    expect(
      await statuses(
        zip([
          [shiftJis, "x", WINDOWS],
          ["é", "x"],
        ]),
        { encoding: "shift_jis" },
      ),
    ).toEqual(["plain 表.txt", "plain é"]);
    expect(await statuses(zip([[bytes("\x8f"), "x"]]), { encoding: "cp866" })).toEqual(["plain П"]);
    await expect(statuses(zip([]), { encoding: "klingon" })).rejects.toMatchObject({ code: "usage.encoding" });
  });

  test("a Unicode path field counts only while its CRC matches", async () => {
    const withField = (crc) => zip([["a", "x", { extras: extra(0x7075, [1], le32(crc), utf8("ä")) }]]);
    expect([await statuses(withField(0xe8b7be43)), await statuses(withField(1))]).toEqual([["plain ä"], ["plain a"]]);
  });
});

describe("older conventions in a ZIP are paired, and strip leaves those that a person asked for", () => {
  const mac3 = (flags, ...block) => extra(0x334d, le32(0), le16(flags), "TEXTttxt", ...block);
  const block = bytes(le16(0x4000), zeros(24), le32(3_029_529_600, 0, 0, 3600, 0, 0), le16(0), "Disk:a\0note\0");
  const jlee = (flags) => ({
    extras: extra(0x07c8, "JLEE", finderInfo("TEXTttxt").subarray(0, 16), be32(0, 0, flags, 0)),
  });

  test.each([
    [
      "%NAME",
      [
        ["a", "data"],
        ["%a", CLIPPING],
      ],
    ],
    [
      "R.NAME",
      [
        ["a", "data"],
        ["R.a", CLIPPING],
      ],
    ],
    [
      "NAME.ADF",
      [
        ["a", "data"],
        ["A.ADF", CLIPPING],
      ],
    ],
    [".AppleDouble", [["a", "data"], [".AppleDouble/"], [".AppleDouble/a", CLIPPING]]],
    [
      "NAME.rsrc as a header",
      [
        ["a", "data"],
        ["a.rsrc", CLIPPING],
      ],
    ],
    [
      "NAME.rsrc as a fork",
      [
        ["a", "data"],
        ["a.rsrc", TEXT_FORK],
      ],
    ],
    [
      "Basilisk",
      [
        ["a", "data"],
        [".rsrc/a", TEXT_FORK],
        [".finf/a", finderInfo("TEXTttxt")],
      ],
    ],
    [
      "old Info-ZIP",
      [
        ["ad", "data", jlee(1)],
        ["ar", TEXT_FORK, jlee(0)],
      ],
    ],
    [
      "MacZip",
      [
        ["a", "data", { extras: mac3(1) }],
        ["XtraStuf.mac/a", TEXT_FORK, { extras: mac3(0) }],
      ],
    ],
    ["ZipIt", [["A", macBinary({ name: "a" }), { extras: extra(0x2605, "ZPIT", pascal("a"), "TEXTttxt") }]]],
  ])("%s", async (name, entries) => {
    expect(await itemsOf(zip(entries))).toMatchObject([
      { path: "a", status: "paired", data: bytes("data"), metadata: { resourceFork: TEXT_FORK } },
    ]);
    expect((await planned(zip(entries))).changed).toBe(name === ".AppleDouble");
  });

  test.each([
    ["stored", mac3(5, block)],
    ["deflated", mac3(1, le16(8), le32(0), deflateRawSync(block))],
  ])("MacZip's %s block is little-endian, with local times", async (_, localExtras) => {
    const [{ metadata }] = await itemsOf(zip([["a", "x", { extras: mac3(1), localExtras }]]));
    expect(metadata).toMatchObject({
      finderInfo: finderInfo("TEXTttxt", 0x4000),
      comment: bytes("note"),
      dates: { created: Date.UTC(1999, 11, 31, 23) },
    });
  });

  test("ZipIt's short field gives type, creator and flags", async () => {
    const [{ metadata }] = await itemsOf(
      zip([["a", "x", { extras: extra(0x2705, "ZPIT", "TEXTttxt", be16(0x100, 0)) }]]),
    );
    expect(metadata.finderInfo).toEqual(finderInfo("TEXTttxt", 0x100));
  });

  test("a name alone makes no sidecar", async () => {
    const names = ["a", "%a", "R.a", "a.ADF", "a.rsrc", "._a", "alone.rsrc"];
    expect(await statuses(zip(names.map((name) => [name, name === "alone.rsrc" ? TEXT_FORK : "text"])))).toEqual(
      names.map((name) => `plain ${name}`),
    );
  });
});

test.each([
  ["7z\xbc\xaf\x27\x1c..", "7z"],
  ["Rar!\x1a\x07\0..", "RAR"],
  ["SIT!....", "StuffIt"],
  [bytes(zeros(100).fill(1), "koly", be32(4), zeros(504)), "DMG"],
  ["PK\x07\x08PK\x03\x04....", "split"],
  ["<!doctype html><title>404</title>", "HTML"],
  ["", "empty"],
])("what is not read is named (%#)", async (input, kind) => {
  await expect(listed(bytes(input))).rejects.toThrow(kind);
});

describe("of two files with one name", () => {
  const [first, second] = [
    ["a", "first"],
    ["a", "second"],
  ];
  const [one, two] = ["1111", "2222"].map((type) => ["__MACOSX/._a", header({ finder: finderInfo(`${type}ttxt`) })]);
  const other = ["b", "other"];

  test.each([
    ["each takes the header that follows it", [first, one, second, two], ["1111", "2222"]],
    ["only the second has a header", [first, second, two], [null, "2222"]],
    ["the headers come last, in the same order", [first, second, one, two], ["1111", "2222"]],
    ["one header follows its file and one does not", [first, one, second, other, two], ["1111", "2222"]],
  ])("%s", async (_, entries, types) => {
    const { records } = await listed(zip(entries), { all: true });
    expect(records.filter(({ path }) => path === "a").map(({ type }) => type)).toEqual(types);
  });
});

test("strip takes for a header just what list does, however its name is made up", () => {
  const piece = fc.constantFrom("__MACOSX", "_", "/", "/", "\\", "._", "._", ".", "a", "é");
  const name = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => `_${pieces.join("")}x`);
  const property = fc.asyncProperty(name, fc.constantFrom(0, 3), async (path, host) => {
    const input = zip([[path, HEADER, { host }]]);
    const isHeader = /\/\._[^/]*$/.test(host === 0 ? path.replaceAll("\\", "/") : path);
    expect((await planned(input)).summary.headers).toBe(isHeader ? 1 : 0);
    expect((await listed(input)).records).toHaveLength(isHeader ? 1 : 0);
  });
  return fc.assert(property, { seed: 19, numRuns: 300 });
});

test.each([
  ["the same download, spelt in two ways, is one attribute", "AAAA", ["paired a"]],
  ["another download is kept apart, and not lost", "BBBB", ["orphan a", "paired a"]],
])("a quarantine value in a header and in a tar's records: %s", async (_, event, expected) => {
  const inHeader = header({ xattrs: { "com.apple.quarantine": bytes("q/0083;65000000;;AAAA\0") } });
  const pax = paxXattrs({ "com.apple.quarantine": bytes(`0081;65000000;Safari;${event}`) });
  const input = tar(tarMember("._a", inHeader), tarMember("a", "x", { pax }));
  expect(await statuses(input)).toEqual(expected);
  expect(await audited(input, { only: ["quarantine"] })).toHaveLength(expected.length);
});

test("headers that are too many to keep in memory pair in the same way", async () => {
  const large = (type) => header({ finder: finderInfo(`${type}ttxt`), xattrs: { filler: zeros(250_000) } });
  const types = Array.from({ length: 70 }, (_, at) => `${1000 + at}`);
  const entries = [["._first", large("0000")], ["first"], ...types.flatMap((type) => pair(type, large(type)))];
  for (const older of [[], [["%other", header({ finder: finderInfo("9999ttxt") })], ["other"]]]) {
    const { records } = await listed(zip([...entries, ...older]));
    expect(records.map(({ type }) => type)).toEqual(["0000", ...types, ...(older.length > 0 ? ["9999"] : [])]);
    expect(records.filter(({ status }) => status !== "paired")).toEqual([]);
  }
});
