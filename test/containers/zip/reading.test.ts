import { describe, expect, test } from "vitest";
import * as portable from "../../../src/index.js";
import { CLIPPING, HEADER } from "../../support/apple.js";
import { bytes, le16, le32, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { all, audited, codesOf, itemsOf, listed, statuses, stripped, written } from "../../support/library.js";
import { testWith } from "../../support/tools.js";
import { contentsOf, extra, namesIn, pair, readZip, storedForm, zip } from "../../support/zip.js";

const withOptions = (entries, options) => entries.map(([name, data]) => [name, data, options]);
const TWO = [...pair("a"), ...pair("b")];

describe.each([
  ["signed descriptors", {}, {}],
  ["bare descriptors", { descriptor: "bare" }, {}],
  ["no descriptors", { descriptor: null }, {}],
  ["stored entries with descriptors", { method: 0, descriptor: "signed" }, {}],
  ["ZIP64", { zip64: true }, { zip64: true }],
  ["ZIP64 and bare descriptors", { zip64: true, descriptor: "bare" }, { zip64: true }],
  ["a prefix that is counted", {}, { prefix: "#!/bin/sh\n", countPrefix: true }],
  ["a prefix that is not", {}, { prefix: "#!/bin/sh\n" }],
  ["a prefix before ZIP64", { zip64: true }, { prefix: "MZ..", zip64: true }],
  ["a comment and trailing bytes", {}, { comment: "release 1.0", suffix: zeros(700) }],
])("an archive with %s", (_, entryOptions, options) => {
  const input = zip(withOptions(TWO, entryOptions), options);

  test("is read by both engines", async () => {
    expect(await itemsOf(input)).toMatchObject(
      ["a", "b"].map((path) => ({ path, status: "paired", data: bytes("hello\n") })),
    );
    expect(await all(portable.list(await portable.open(new Blob([input]))))).toEqual((await listed(input)).records);
  });

  test("is stripped to just the archive that never had headers", async () => {
    const expected = zip(withOptions([TWO[0], TWO[2]], entryOptions), { ...options, countPrefix: true });
    const { output } = await stripped(input);
    expect(readZip(output).map(storedForm)).toEqual(readZip(expected).map(storedForm));
    if (!options.zip64) expect(output).toEqual(expected);
  });
});

test("an end record inside the comment or a stored archive is not taken for the real one", async () => {
  const inner = zip([["inner", "x"]]);
  expect(await statuses(zip([["z", inner, { method: 0 }]], { comment: bytes("PK\x05\x06", zeros(30)) }))).toEqual([
    "plain z",
  ]);
  const cut = zip([["z", inner, { method: 0 }]]);
  await expect(statuses(cut.subarray(0, Buffer.from(cut).lastIndexOf("PK\x01\x02")))).rejects.toMatchObject({
    code: "zip.cut-short",
  });
});

test("an empty archive has nothing to list, and is copied as it is", async () => {
  expect([await statuses(zip([])), (await stripped(zip([]))).output]).toEqual([[], zip([])]);
});

test("the extended timestamp is preferred to the old one and to local time", async () => {
  const times = [bytes(extra(0x5855, le32(1, 2)), extra(0x5455, [7], le32(3))), extra(0x5855, le32(1, 2)), bytes()];
  const items = await itemsOf(zip(times.map((extras, at) => [`${at}`, "x", { extras }])));
  expect(items.map(({ modified }) => modified)).toEqual([3000, 2000, 1_700_000_000_000]);
});

test("nothing large is read at once", async () => {
  const input = zip([["big", zeros(20e6), { method: 0 }], ...TWO]);
  let longest = 0;
  const read = async (offset, length) => {
    longest = Math.max(longest, length);
    return input.subarray(offset, offset + length);
  };
  await stripped({ size: input.length, read });
  await written("merge", { size: input.length, read });
  expect(longest).toBeLessThanOrEqual(2 ** 21);
});

describe("damage", () => {
  test.each([6, 3e6])(
    "a wrong CRC in %i bytes is an error that names the entry, and the others come out",
    async (size) => {
      const { names, diagnostics } = await written(
        "extract",
        zip([
          ["bad", zeros(size), { crc: 1 }],
          ["good", "x"],
        ]),
      );
      expect([names, diagnostics]).toMatchObject([["good"], [{ severity: "error", code: "entry.crc", path: "bad" }]]);
    },
  );

  test("a wrong CRC in a header is noticed, also where its bytes repeat a sound one", async () => {
    const input = zip([...pair("a"), ["b", "x"], ["__MACOSX/._b", HEADER, { crc: 1 }]]);
    expect(codesOf((await listed(input)).diagnostics)).toEqual(["header.unreadable b"]);
    expect(codesOf((await stripped(input)).plan.diagnostics)).toEqual(["header.unreadable __MACOSX/._b"]);
  });

  test("inflating stops at the declared size", async () => {
    const input = zip([
      ["a", "x"],
      ["__MACOSX/._a", bytes(HEADER, zeros(5e7)), { size: HEADER.length }],
    ]);
    const { diagnostics } = await listed(input, { limits: { totalSize: 1e7 } });
    expect(diagnostics).toMatchObject([{ severity: "warning", message: expect.stringContaining("__MACOSX/._a") }]);
  });

  test("a header that understates its size cannot slip content past the guard", async () => {
    const input = zip([
      ["a", ""],
      ["__MACOSX/._a", CLIPPING, { size: 100 }],
    ]);
    await expect(stripped(input)).rejects.toMatchObject({ code: "strip.content" });
  });

  test("a directory with fewer records than it states is never taken for the whole", async () => {
    const input = zip(TWO);
    input.set(le16(5, 5), input.length - 14);
    await expect(statuses(input)).rejects.toMatchObject({ code: "zip.directory-damaged" });
  });

  test("bytes of no entry are reported, and do not survive", async () => {
    const input = zip(TWO, { gap: "deleted secret" });
    expect((await audited(input)).find(({ code }) => code === "stray-bytes").value).toBe(4 * 14);
    const { output, plan } = await stripped(input);
    expect([Buffer.from(output).includes("secret"), codesOf(plan.diagnostics)]).toEqual([
      false,
      ["archive.stray-bytes null"],
    ]);
  });

  test.each([{}, { descriptor: "bare" }, { descriptor: null }, { zip64: true }])(
    "salvage reads the complete entries (%o)",
    async (options) => {
      const whole = Buffer.from(zip(withOptions([...TWO, ["last", "x".repeat(99)]], options)));
      const cut = whole.subarray(0, whole.indexOf("last") + 22);
      await expect(statuses(cut)).rejects.toMatchObject({ code: "zip.cut-short", remedy: "salvage" });
      expect(await statuses(cut, { salvage: true })).toEqual(["paired a", "paired b"]);
      expect(contentsOf((await stripped(cut, { salvage: true })).output)).toEqual({
        a: bytes("hello\n"),
        b: bytes("hello\n"),
      });
    },
  );
});

describe("limits", () => {
  const overlapping = () => {
    const input = Buffer.from(
      zip([
        ["a", "x"],
        ["b", "x"],
      ]),
    );
    input.writeUInt32LE(0, input.lastIndexOf("PK\x01\x02") + 42);
    return input;
  };

  test.each([
    ["entries", zip(TWO), { entries: 3 }],
    ["headerSize", zip(TWO), { headerSize: 100 }],
    ["totalSize", zip([["a", zeros(1e6)]]), { totalSize: 1e5 }],
    ["overlaps", overlapping(), {}],
  ])("passing %s is refused by name", async (limit, input, limits) => {
    await expect(written("extract", input, { limits })).rejects.toMatchObject({
      name: "LimitError",
      remedy: "raise-limit",
      details: { limit },
    });
  });

  test("strip keeps to the limit on headers too", async () => {
    await expect(stripped(zip(TWO), { limits: { headerSize: 100 } })).rejects.toMatchObject({
      code: "limit.header-size",
    });
  });

  test("a raised limit lets overlapping entries through", async () => {
    expect((await written("extract", overlapping(), { limits: { overlaps: 1 } })).names).toEqual(["a", "b"]);
  });
});

describe("compression", () => {
  test("a method that cannot be inflated is copied by strip, and named elsewhere", async () => {
    const input = zip([["packed", "BZh", { method: 14 }], ...pair("a")]);
    expect(namesIn((await stripped(input)).output)).toEqual(["packed", "a"]);
    expect((await written("extract", input)).diagnostics).toMatchObject([
      { path: "packed", message: expect.stringContaining("LZMA") },
    ]);
  });

  testWith("7zz")("Deflate64 is read", () => {
    const block = Array.from({ length: 9000 }, (_, at) => (at * 7919) % 10007).join(" ");
    const { tool, zipfork, text } = workspace({ big: block.repeat(9) });
    tool("7zz", ["a", "-tzip", "-mm=Deflate64", "a.zip", "big"]);
    expect(zipfork("extract a.zip -o out")).toMatchObject({ status: 0, err: "" });
    expect(text("out/big")).toBe(block.repeat(9));
  });
});

describe("audit names every owner", () => {
  const ownedBy = (uid, gid) => ({ extras: extra(0x7875, [1, 4], le32(uid), [4], le32(gid)) });
  const ownersIn = async (input) =>
    (await audited(input, { only: ["owner-id"] })).map(({ value: { uid, gid } }) => [uid, gid]);

  test("however large the ids are", async () => {
    const owners = [
      [1, 2 ** 21],
      [2, 0],
    ];
    expect(await ownersIn(zip(owners.map((ids, at) => [`${at}`, "x", ownedBy(...ids)])))).toEqual(owners);
  });

  test("also of an entry whose local header is damaged", async () => {
    const input = zip([
      ["a", "x", { extras: bytes() }],
      ["b", "x", ownedBy(501, 20)],
    ]);
    input[readZip(input)[1].offset] = 0;
    expect(await ownersIn(input)).toEqual([[501, 20]]);
  });
});
