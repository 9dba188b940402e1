import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../../scripts/random.js";
import { CLIPPING, HEADER } from "../../support/apple.js";
import { bytes, hex, latin1, le32, utf8 } from "../../support/bytes.js";
import { codesOf, statuses } from "../../support/library.js";
import { finderZip, fixed } from "../../support/packages.js";
import {
  contentsOf,
  extra,
  namesIn,
  pair,
  readZip,
  SYMLINK,
  storedForm,
  zip,
  zipEnd,
  zipEntry,
} from "../../support/zip.js";

const [NFC, NFD] = ["é", "e\u0301"];
const LIFT = { repair: ["wrapper-folder"] };
const named = (...names) => zip(names.map((name) => [name, name.endsWith("/") ? "" : "a"]));
const namesAfter = async (input, options) => namesIn((await fixed(input, options)).output);

/** The name's bytes and its UTF-8 flag, on which both of an entry's headers must agree. */
function storedName({ raw, central }) {
  const name = latin1(central.subarray(46, 46 + central.readUInt16LE(28)));
  expect([latin1(raw.subarray(30, 30 + raw.readUInt16LE(26))), raw.readUInt16LE(6)]).toEqual([
    name,
    central.readUInt16LE(8),
  ]);
  return [name, (central.readUInt16LE(8) & 0x800) !== 0];
}
const storedNames = ({ output }) => readZip(output).map(storedName);

describe("name-encoding", () => {
  // In Shift JIS, the second byte of 表 is that of a backslash.
  const japanese = bytes("top/", hex("955c"), ".txt");

  test("marks UTF-8, and leaves an ASCII entry byte for byte", async () => {
    const input = named(NFC, "a");
    const result = await fixed(input);
    expect(storedNames(result)[0]).toEqual(["\xc3\xa9", true]);
    expect(storedForm(readZip(result.output)[1])).toEqual(storedForm(readZip(input)[1]));
  });

  test("can be skipped apart from name-form", async () => {
    expect(storedNames(await fixed(named(NFD), { skip: ["name-encoding"] }))).toEqual([["\xc3\xa9", false]]);
    expect(storedNames(await fixed(named(NFD), { skip: ["name-form"] }))).toEqual([["e\xcc\x81", true]]);
  });

  test.each([0, 3])("an unknown encoding from host %i keeps its bytes, even when it is lifted", async (host) => {
    for (const options of [LIFT, { for: "lambda" }, { ...LIFT, for: "windows" }, { ...LIFT, encoding: "utf-8" }]) {
      const result = await fixed(zip([[japanese, "a", { host }]]), options);
      expect(storedNames(result)).toEqual([["\x95\\.txt", false]]);
      expect(result.plan.diagnostics.map(({ code }) => code)).toContain("fix.name-encoding");
    }
  });

  test.each([1, 300_000])("a name and its comment are converted together, for %i bytes", async (size) => {
    const input = zip([
      [japanese, new Uint8Array(size), { host: 0, method: 0, comment: hex("82a0") }],
      ["b", "b"],
    ]);
    const result = await fixed(input, { encoding: "shift_jis" });
    expect(storedNames(result)).toEqual([
      [latin1(utf8("top/表.txt")), true],
      ["b", false],
    ]);
    expect(readZip(result.output)[0].central.subarray(-3).toString()).toBe("あ");
  });

  test("with no encoding given, a marked entry's comment is read as code page 437", async () => {
    const { output } = await fixed(zip([[NFC, "a", { comment: "caf\x82" }]]));
    expect(readZip(output)[0].central.subarray(-5).toString()).toBe("café");
  });

  test("a Unicode path field becomes the name", async () => {
    const extras = extra(0x7075, [1], le32(crc32(bytes("?.txt"))), utf8("ж.txt"));
    const result = await fixed(zip([["?.txt", "a", { host: 0, extras }]]));
    expect(storedNames(result)).toEqual([[latin1(utf8("ж.txt")), true]]);
    expect(readZip(result.output)[0].central.readUInt16LE(30)).toBe(0);
  });
});

describe("name-form", () => {
  test("composes files and folders alike", async () => {
    expect(await namesAfter(named(`${NFD}/`, `${NFD}/a`, `${NFD}/${NFD}`))).toEqual([
      `${NFC}/`,
      `${NFC}/a`,
      `${NFC}/${NFC}`,
    ]);
  });

  test.each([
    ["two files that would become one", [NFC, NFD]],
    ["a file and a folder that would", [NFC, `${NFD}/a`]],
    ["a kelvin sign beside a K", ["K", "\u212a"]],
    [
      "a signed Mac app",
      [`${NFD}/A.app/Contents/_CodeSignature/CodeResources`, `${NFD}/A.app/Contents/${NFD}`, `${NFD}/b`],
    ],
    ["a signed iOS app", ["Payload/A.app/_CodeSignature/CodeResources", `Payload/A.app/${NFD}/${NFD}`]],
    ["a signed JAR", ["META-INF/A.RSA", NFD]],
  ])("leaves %s", async (_, names) => {
    expect(await namesAfter(named(...names))).toEqual(names);
  });

  test("composes what lies outside a signed bundle", async () => {
    expect((await namesAfter(named("A.app/Contents/_CodeSignature/CodeResources", NFD)))[1]).toBe(NFC);
  });

  test("leaves a name that a link points to", async () => {
    const input = zip([
      [`${NFD}/a`, "a"],
      ["link", utf8(`${NFD}/a`), { mode: SYMLINK }],
      [`b${NFD}`, "b"],
    ]);
    expect(await namesAfter(input)).toEqual([`${NFD}/a`, "link", `b${NFC}`]);
  });
});

describe("backslashes", () => {
  const input = zip([
    ["top\\a\\", "", { host: 0 }],
    ["top\\a\\b", "b", { host: 0 }],
    ["top/c\\d", "c"],
  ]);

  test("from Windows become slashes, and one from Unix stays", async () => {
    expect(await namesAfter(input)).toEqual(["top/a/", "top/a/b", "top/c\\d"]);
    expect(await namesAfter(input, LIFT)).toEqual(["a/", "a/b", "c\\d"]);
  });

  test("become slashes in an entry that gets a Unix mode, even when skipped", async () => {
    expect(await namesAfter(input, { repair: ["modes"], skip: ["name-slashes"] })).toEqual([
      "top/a/",
      "top/a/b",
      "top/c\\d",
    ]);
  });
});

test("windows-name gives distinct legal names, and no legal name makes way", async () => {
  const input = named("a?", "a*", "a_", "Q1:Q2/", "Q1:Q2/x", "dot.", "AUX.txt", "R.txt", "r.txt", "D/", "d/", "d/x");
  const { output } = await fixed(input, { for: "windows" });
  expect(namesIn(output)).toEqual([
    "a_ (2)",
    "a_ (3)",
    "a_",
    "Q1_Q2/",
    "Q1_Q2/x",
    "dot_",
    "_AUX.txt",
    "R.txt",
    "r (2).txt",
    "D/",
    "D/x",
  ]);
  expect((await fixed(output, { for: "windows" })).plan.changed).toBe(false);
  const { plan } = await fixed(input);
  expect(plan.changed).toBe(false);
  expect(plan.diagnostics.map(({ path }) => path).sort()).toEqual([
    "AUX.txt",
    "Q1:Q2/",
    "Q1:Q2/x",
    "a*",
    "a?",
    "dot.",
    "r.txt",
  ]);
});

test("a long name in a script of three bytes a letter is legal on Windows", async () => {
  const { plan } = await fixed(zip([[`${"資".repeat(100)}.txt`, "a", { flags: 0x800 }]]), { for: "windows" });
  expect(plan.changed).toBe(false);
});

test("modes let everybody read, and run what the owner may", async () => {
  const modes = {
    "d/": 0o40700,
    secret: 0o100600,
    tool: 0o100700,
    shared: 0o100664,
    link: 0o120700,
    bootstrap: 0o100644,
  };
  const entries = Object.entries(modes).map(([name, mode]) => [name, name === "d/" ? "" : "a", { mode }]);
  const { output } = await fixed(zip([...entries, ["dos", "a", { host: 0, mode: 0 }]]), { for: "lambda" });
  expect(readZip(output).map(({ central }) => `${central[5]} ${central.readUInt16LE(40).toString(8)}`)).toEqual(
    ["40755", "100644", "100755", "100664", "120700", "100755", "100644"].map((mode) => `3 ${mode}`),
  );
});

test("stray-folder removes only the empty ones, before the wrapper is looked for", async () => {
  expect(await namesAfter(named("._top/", "top/._a/", "top/._b/", "top/._b/c", "top/d"), LIFT)).toEqual([
    "._b/",
    "._b/c",
    "d",
  ]);
});

test("a wrapper stays where lifting would let a path out of the archive", async () => {
  const { plan } = await fixed(named("top/a", "top/../b"), LIFT);
  expect([plan.changed, codesOf(plan.diagnostics)]).toEqual([false, expect.arrayContaining(["fix.layout top/../b"])]);
});

describe.each([0, 5, 300_000])("a stored entry of %i bytes", (size) => {
  test.each([
    ["signed", false],
    ["unsigned", false],
    ["signed", true],
  ])("loses its %s descriptor (ZIP64: %s)", async (descriptor, zip64) => {
    const data = new Uint8Array(size).fill(7);
    const input = zip(
      [
        [`top/${NFD}`, data, { method: 0, descriptor, zip64, mode: 0o100600 }],
        ["top/b", "b", { zip64 }],
      ],
      { zip64 },
    );
    const { output, plan } = await fixed(input, { for: "lambda" });
    const [{ raw, central }] = readZip(output);
    expect(bytes(raw.subarray(14, 26))).toEqual(le32(crc32(data), size, size));
    expect([raw.readUInt16LE(6), central.readUInt16LE(8), central.readUInt16LE(40)]).toEqual([0x800, 0x800, 0o100644]);
    // The header, the name, Archive Utility's extra field and the data.
    expect(raw.length).toBe(30 + 2 + 16 + size);
    expect([Object.keys(contentsOf(output)), plan.diagnostics]).toEqual([[NFC, "b"], []]);
    expect(Buffer.from(contentsOf(output)[NFC]).equals(data)).toBe(true);
  });
});

describe("content", () => {
  test("is guarded as in strip", async () => {
    await expect(fixed(zip(pair("top/note", CLIPPING, "")))).rejects.toMatchObject({ code: "strip.content" });
  });

  test("that is kept follows its file through every renaming", async () => {
    const siblings = [
      ["top/b*", ""],
      ["top/._b*", CLIPPING],
    ];
    const input = zip([
      ["top/"],
      ["__MACOSX/"],
      ["__MACOSX/top/"],
      [`__MACOSX/top/${NFD}/`],
      ...pair(`top/${NFD}/a?`, CLIPPING, ""),
      ...siblings,
    ]);
    const options = { ...LIFT, for: "windows", keep: ["content"] };
    const { output } = await fixed(input, options);
    expect(namesIn(output)).toEqual([
      "__MACOSX/",
      `__MACOSX/${NFC}/`,
      `${NFC}/a_`,
      `__MACOSX/${NFC}/._a_`,
      "b_",
      "._b_",
    ]);
    expect(await statuses(output)).toEqual([`paired ${NFC}/a_`, "paired b_"]);
    expect((await fixed(output, options)).plan.changed).toBe(false);
  });

  test("a signed APK is not repaired unasked", async () => {
    const input = zip([[NFC, "a"]], { gap: "APK Sig Block 42" });
    await expect(fixed(input)).rejects.toMatchObject({ code: "strip.signature" });
  });
});

test("an unknown kind or repair is refused", async () => {
  for (const options of [{ for: "pdf" }, { skip: ["all"] }, { repair: ["all"] }])
    await expect(fixed(finderZip({ a: "a" }), options)).rejects.toMatchObject({ code: "usage.choice" });
});

test("on any mix of awkward names, every file stays, under a name of its own, and a second run changes nothing", async () => {
  const random = new Random(14);
  const words = ["a", "A", NFC, NFD, "É", "x?", "x_", "nul", "b.", "c\\d", "._e", "python", "..", "."];
  for (let round = 0; round < 150; round++) {
    const top = random.pick(["", "top/", `${NFD}/in/`]);
    const path = () => top + Array.from({ length: random.below(3) }, () => `${random.pick(words)}/`).join("");
    const names = new Set(Array.from({ length: 1 + random.below(6) }, () => path() + random.pick(words.slice(0, 9))));
    const host = random.pick([0, 3]);
    const files = [...names].map((name, at) => [
      name,
      `file ${at}`,
      { host, method: random.pick([0, 8]), descriptor: "signed" },
    ]);
    const input = zip([[`${path()}f/`], ...files, [`${top}._a`, HEADER]]);
    const options = { for: random.pick([undefined, "lambda", "windows"]) };
    const { output } = await fixed(input, options);
    const kept = readZip(output).filter(({ name }) => !name.endsWith("/"));
    const story = JSON.stringify([options, host, [...names], namesIn(output)]);
    expect(
      kept.map(({ read }) => latin1(read())),
      story,
    ).toEqual(files.map(([, data]) => data));
    expect(new Set(kept.map(storedName).map(String)).size, story).toBe(files.length);
    expect((await fixed(output, options)).plan.repairs, story).toEqual([]);
  }
});

test("a count that has wrapped is a fault of its own, though there is no junk", async () => {
  const { head, central } = zipEntry(["a", "", { extras: "" }]);
  const count = 0x10001;
  const [record, entries] = [central(0), Buffer.alloc(head.length * count, head)];
  const directory = Buffer.alloc(record.length * count, record);
  for (let at = 0; at < count; at++) directory.writeUInt32LE(at * head.length, at * record.length + 42);
  const { codes, output } = await fixed(
    Buffer.concat([entries, directory, zipEnd(count, entries.length, directory.length)]),
  );
  const end = Buffer.from(output.subarray(-98));
  expect([codes, latin1(end.subarray(0, 4)), end.readUInt32LE(32)]).toEqual([["zip64"], "PK\x06\x06", count]);
});
