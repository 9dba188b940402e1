// The formats that are named for what they are, and never pass for ordinary files.
import { expect, test } from "vitest";
import { binHex, HEADER, header, macBinary } from "../support/apple.js";
import { be16, be32, be64, bytes, le16, resourceFork, zeros } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { hfs } from "../support/disks.js";
import { audited, listed, planned } from "../support/library.js";
import { zip } from "../support/zip.js";

const attachment = 'Content-Type:\r\n\tMultipart/AppleDouble; boundary="b"\r\n\r\n';
const mail = (start, body) => bytes(`${start}\r\nMIME-Version: 1.0\r\n\r\n${body}`);
const LONG = "text\r\n".repeat(200_000);

test.each([
  ["encrypted-dmg", "an encrypted disk image (DMG)", bytes("encrcdsa", zeros(2000))],
  ["apple-archive", "an Apple Archive", bytes("AA01", le16(16), "TYP1DPATP", zeros(30))],
  ["apple-archive", "an Apple Archive", bytes("pbze", be64(2 ** 22, 100, 30), "bvx2", zeros(26))],
  ["encrypted-apple-archive", "an encrypted Apple Archive", bytes("AEA1\x01\0\0\0", zeros(200))],
  ["dart", "a DART disk image", bytes([1, 1], be16(800, ...Array(40).fill(50)), "x".repeat(2000))],
  ["mail", "a mail with an AppleDouble attachment", mail("Received: by x", attachment)],
  ["mail", "a mail with an AppleDouble attachment", mail("From a@example.org Mon Jan 1", LONG + attachment)],
])("%s is named alone and inside a ZIP, and fails the check", async (format, kind, data) => {
  await expect(listed(data)).rejects.toMatchObject({ code: "input.unsupported", details: { kind } });
  const input = zip([["x", data]]);
  expect((await listed(input, { all: true, nested: true })).records).toMatchObject([{ format, opened: false }]);
  expect(await audited(input)).toContainEqual(expect.objectContaining({ path: "x", value: kind }));
  const { zipfork } = workspace({ x: data, "a.zip": input });
  for (const name of ["x", "a.zip"])
    expect(zipfork(`check ${name}`)).toMatchObject({ status: 2, err: expect.stringContaining(kind) });
});

test("a mail that opens for its BinHex still names its AppleDouble attachment", () => {
  const { zipfork } = workspace({
    "both.eml": mail("Subject: a", `${binHex()}\r\n${attachment}`),
    "one.eml": mail("Subject: a", binHex()),
  });
  expect(zipfork("list both.eml")).toMatchObject({
    out: expect.stringContaining("Note"),
    err: expect.stringContaining("also has an AppleDouble attachment"),
  });
  expect(zipfork("list one.eml").err).not.toContain("AppleDouble");
});

test("an encrypted DMG of the first version is known by its end", async () => {
  await expect(listed(bytes("x".repeat(3000), "cdsaencr"))).rejects.toThrow("an encrypted disk image");
});

test.each([
  ["a plain mail", mail("Subject: a", LONG)],
  ["a mail that speaks of the type", mail("Subject: a", "I like multipart/appledouble.")],
  ["a manual", bytes(`Send this:\n${attachment}`)],
  ["text that starts like an Apple Archive", bytes("AA01,first row of a table\n")],
  ["a table that starts like DART", bytes([0, 1], be16(800), zeros(2000))],
])("%s is an ordinary file", async (_, data) => {
  const input = zip([["x", data]]);
  expect((await listed(input, { all: true, nested: true })).records).toMatchObject([{ format: null, opened: null }]);
  expect((await planned(input)).unread).toEqual([]);
});

const NDIF = "a compressed Disk Copy 6 image (NDIF)";
const blockMap = (sectors) =>
  resourceFork([{ type: "bcem", id: 128, data: bytes(zeros(68), be32(sectors), zeros(56)) }]);
const [data, fork] = ["x".repeat(700), blockMap(1600)];

test.each([
  [
    "beside its header",
    zip([
      ["a.img", data],
      ["._a.img", header({ fork })],
    ]),
    1,
  ],
  ["in MacBinary", zip([["a.bin", macBinary({ name: "a.img", data, fork })]]), 2],
  ["on a disk", hfs([{ name: "a.img", data, fork }]), 2],
])("NDIF is known by its resource %s", async (_, input, status) => {
  const { records } = await listed(input, { nested: true });
  expect(records.at(-1)).toMatchObject({ format: "ndif", opened: false });
  expect(await audited(input)).toContainEqual(expect.objectContaining({ value: NDIF }));
  const checked = workspace({ input }).zipfork("check input");
  expect([checked.status, checked.err.split(NDIF).length - 1]).toEqual([status, 1]);
});

test("an NDIF image that is plain sectors opens", async () => {
  const disk = hfs([{ name: "a", data: "a" }]);
  const input = macBinary({ name: "a.img", data: disk, fork: blockMap(disk.length / 512) });
  expect((await listed(input, { nested: true })).records).toMatchObject([{ format: "hfs", opened: true }, { size: 1 }]);
});

test("the inventory says what each file is, whether it was opened, and which volume it is on", () => {
  const inner = zip([["deep", "a"]]);
  const { zipfork } = workspace({
    "a.zip": zip([
      ["disk.img", hfs([{ name: "in.zip", data: inner }], { name: "Work" })],
      ["b.hqx", binHex()],
      ["c.rar", "Rar!\x1a\x07\0 and more"],
      ["d.zip", inner.subarray(0, 40)],
      ["plain", "a"],
      ["._plain", HEADER],
    ]),
  });
  const rows = (flags) =>
    jsonLines(zipfork(`list a.zip --all --json --no-unar ${flags}`).out).map(
      ({ path, format, opened, volume }) => `${path} ${format} ${opened} ${volume}`,
    );
  const unopened = ["c.rar rar false null", "d.zip zip false null", "plain null null null"];
  expect(rows("--nested")).toEqual([
    "disk.img hfs true null",
    "disk.img!/in.zip zip true Work",
    "disk.img!/in.zip!/deep null null Work",
    "b.hqx binhex true null",
    "b.hqx!/Note null null null",
    ...unopened,
  ]);
  expect(rows("--no-nested")).toEqual(["disk.img unknown false null", "b.hqx binhex false null", ...unopened]);
  expect(zipfork("list a.zip --nested --all --csv -").out).toMatch(
    /,volume,format,opened\r\n.*,,hfs,yes\r\n.*,Work,zip,yes\r\n/,
  );
});
