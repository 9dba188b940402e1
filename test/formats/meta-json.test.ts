import { expect, test } from "vitest";
import { finderInfo, TEXT_FORK } from "../support/apple.js";
import { bytes, utf8 } from "../support/bytes.js";
import { asFolder, codesOf, itemsOf, listed, statuses } from "../support/library.js";

// Users keep these files. Never edit this one: add another for each new version.
const VERSION_1 = `{
  "format": "zipfork-meta",
  "version": 1,
  "realName": "a/b",
  "home": null,
  "dates": { "created": "2000-01-01T00:00:00Z", "modified": "2023-11-14T22:13:20Z", "backedUp": null, "accessed": null },
  "finderInfo": { "type": "TEXT", "creator": "ttxt", "base64": "VEVYVHR0eHQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=" },
  "comment": { "text": "café", "base64": "Y2Fmjg==" },
  "resourceForkSize": 326,
  "xattrs": [{ "name": "note", "value": "hi", "base64": "aGk=" }],
  "entries": [{ "id": 999, "base64": "AQI=" }]
}
`;

const folderWith = (json) => asFolder({ a: "data", "a.rsrc": TEXT_FORK, "a.meta.json": json });

test.each([
  ["as it was written", utf8(VERSION_1)],
  ["with a byte-order mark and CRLF", utf8(`\ufeff${VERSION_1.replaceAll("\n", "\r\n")}`)],
  ["as UTF-16", Buffer.from(`\ufeff${VERSION_1}`, "utf16le")],
])("version 1 opens whole, %s", async (_, json) => {
  expect((await itemsOf(folderWith(json))).map(({ metadata }) => metadata)).toEqual([
    {
      realName: "a/b",
      home: null,
      dates: { created: 946_684_800_000, modified: 1_700_000_000_000, backedUp: null, accessed: null },
      finderInfo: finderInfo("TEXTttxt"),
      comment: bytes("caf\x8e"),
      resourceFork: TEXT_FORK,
      xattrs: [{ name: "note", bytes: bytes("hi") }],
      otherEntries: [{ id: 999, bytes: bytes([1, 2]) }],
    },
  ]);
});

test.each([
  ['"version": 1', '"version": 2', "a newer zipfork"],
  ['"aGk="', '"!"', "base64"],
  ["2000-01-01T00:00:00Z", "01/02/2000", "01/02/2000"],
  ['"home": null,', '"home": null', "not well formed"],
])("%s as %s is reported", async (from, to, cause) => {
  const { diagnostics } = await listed(folderWith(utf8(VERSION_1.replace(from, to))));
  expect([codesOf(diagnostics), diagnostics[0].message]).toEqual([
    ["header.damaged a"],
    expect.stringContaining(cause),
  ]);
});

const metadataWith = async (from, to) => (await itemsOf(folderWith(utf8(VERSION_1.replace(from, to)))))[0].metadata;

test.each([
  ["2023-11-14 22:13:20Z", 1_700_000_000],
  ["2023-11-14t22:13:20", 1_700_000_000],
  ["2023-11-14 23:13:20 +0100", 1_700_000_000],
  ["2023-11-14T17:13:20.000-05:00", 1_700_000_000],
  ["Tue, 14 Nov 2023 22:13:20 GMT", 1_700_000_000],
  ["November 14th, 2023 at 10:13:20 PM", 1_700_000_000],
  ["14.11.2023 22:13", 1_699_999_980],
  ["11/14/2023", 1_699_920_000],
  ["2023/11/14", 1_699_920_000],
  ["01/02/2023", null],
  ["2023-02-30", null],
  ["14/11/23", null],
  ["soon", null],
])("the date %s", async (text, seconds) => {
  const { dates } = await metadataWith("2023-11-14T22:13:20Z", text);
  expect([dates.created, dates.modified]).toEqual([946_684_800_000, seconds && seconds * 1000]);
});

test.each([
  ['"a/b"', "7", { realName: null }],
  ['"Y2Fmjg=="', '"!"', { comment: null }],
  ['"VEVY', '"!', { finderInfo: null }],
  ['"xattrs": [', '"xattrs": [{ "name": "bad" }, { "base64": "" }, 3, ', {}],
  ['"id": 999', '"id": "x"', { otherEntries: [] }],
  ["326", '"large"', {}],
])("%s as %s costs only that field, and is named", async (from, to, lost) => {
  expect(await metadataWith(from, to)).toEqual({ ...(await metadataWith("", "")), ...lost });
  const { diagnostics } = await listed(folderWith(utf8(VERSION_1.replace(from, to))));
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining("is not read")]);
});

test.each([
  ['"TEXT"', '"APPL"', "APPLttxt"],
  ['"ttxt"', '"PDF"', "TEXTPDF "],
  ['"ttxt"', '"é©ab"', "TEXT\x8e\xa9ab"],
  ['"ttxt"', '""', "TEXT\0\0\0\0"],
  ['"TEXT"', "null", "TEXTttxt"],
  [/, "base64": "VEVY[^"]*"/, "", "TEXTttxt"],
])("an edit of %s to %s is honoured", async (from, to, codes) => {
  expect((await metadataWith(from, to)).finderInfo).toEqual(finderInfo(codes));
});

test.each(['"TOOLONG"', '"日本"', "7"])("the type %s is named, and the stored one stays", async (to) => {
  expect((await metadataWith('"TEXT"', to)).finderInfo).toEqual(finderInfo("TEXTttxt"));
  const { diagnostics } = await listed(folderWith(utf8(VERSION_1.replace('"TEXT"', to))));
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining('"type" is not read')]);
});

test("codes that were not edited keep every byte", async () => {
  for (let first = 0; first < 256; first += 4) {
    const stored = Uint8Array.of(first, first + 1, first + 2, first + 3, 0, 0, first, 0, 1, ...new Uint8Array(23));
    const [type, creator] = [0, 4].map((at) => new TextDecoder("macintosh").decode(stored.subarray(at, at + 4)));
    const info = JSON.stringify({ type, creator, base64: Buffer.from(stored).toString("base64") });
    expect((await metadataWith(/\{ "type".*\}/, () => info)).finderInfo).toEqual(stored);
  }
});

test("a fork that has gone missing is reported", async () => {
  const { diagnostics } = await listed(asFolder({ a: "data", "a.meta.json": utf8(VERSION_1) }));
  expect(codesOf(diagnostics)).toEqual(["fork.missing a"]);
});

test("another program's .meta.json is an ordinary file", async () => {
  expect(await statuses(asFolder({ a: "x", "a.meta.json": '{"version":1}' }))).toEqual([
    "plain a",
    "plain a.meta.json",
  ]);
});
