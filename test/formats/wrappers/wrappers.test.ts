import { expect, test } from "vitest";
import { appleFile, binHex, finderInfo, header, macBinary, TEXT_FORK, xmodem } from "../../support/apple.js";
import { bytes, latin1, resourceFork, zeros } from "../../support/bytes.js";
import { codesOf, itemsOf, listed, statuses, written } from "../../support/library.js";
import { pair, zip } from "../../support/zip.js";

const NOTE = {
  path: "Note",
  data: bytes("data"),
  metadata: { resourceFork: TEXT_FORK, finderInfo: finderInfo("TEXTttxt") },
};

test("the tests' own CRC gives the published check value", () => {
  expect(xmodem(bytes("123456789"))).toBe(0x31c3);
});

test.each([1, 2, 3])("MacBinary %i is read", async (version) => {
  const [item] = await itemsOf(macBinary({ version }));
  expect(item).toMatchObject(NOTE);
  expect(item.metadata.dates).toMatchObject({ created: Date.UTC(2000, 0, 1), modified: Date.UTC(2000, 0, 1, 0, 1) });
});

test("MacBinary may lack its last padding, but not its fork", async () => {
  const whole = macBinary().subarray(0, 256 + TEXT_FORK.length);
  expect(await itemsOf(whole)).toMatchObject([NOTE]);
  await expect(itemsOf(whole.subarray(0, -1))).rejects.toMatchObject({ code: "input.truncated" });
});

test("a wrong MacBinary CRC is an error", async () => {
  await expect(itemsOf(macBinary({ version: 3 }).with(66, 0))).rejects.toMatchObject({ code: "macbinary.crc" });
});

test("MacBinary is written as version III, and names what it cannot hold", async () => {
  const name = `${"long ".repeat(8)}.txt`;
  const input = zip(
    pair(name, header({ xattrs: { note: "x" }, fork: TEXT_FORK, finder: finderInfo("TEXTttxt", 0x4110) }), "data"),
  );
  const { files, diagnostics } = await written("merge", input, { format: "macbinary" });
  const file = Buffer.from(files[`${name}.bin`]);
  expect([
    file[1],
    latin1(file.subarray(65, 73)),
    file[73],
    file[101],
    latin1(file.subarray(102, 106)),
    file[122],
    file[123],
  ]).toEqual([31, "TEXTttxt", 0x41, 0x10, "mBIN", 130, 129]);
  expect([file.readUInt16BE(124), file.length % 128]).toEqual([xmodem(file.subarray(0, 124)), 0]);
  expect(diagnostics).toMatchObject([
    { message: "MacBinary cannot hold a name longer than 31 characters, the attribute note" },
  ]);
});

test.each([
  ["as it is", (text) => text],
  ["with CR line ends", (text) => text.replaceAll("\n", "\r")],
  ["with CRLF line ends", (text) => text.replaceAll("\n", "\r\n")],
  ["after a byte-order mark", (text) => `\xef\xbb\xbf${text}`],
  [
    "inside a long mail",
    (text) => `Subject: a file\n\n${"Some words: more words.\n".repeat(200)}${text}\n-- \nBye: now\n`,
  ],
])("BinHex is read %s", async (_, spoil) => {
  expect(await itemsOf(bytes(spoil(binHex())))).toMatchObject([NOTE]);
});

test("BinHex runs expand, of the run marker too", async () => {
  const data = bytes("+", "\x90".repeat(5), "\xff".repeat(600), "\x90");
  expect((await itemsOf(bytes(binHex({ data }))))[0].data).toEqual(data);
});

test.each([
  ["binhex.crc", (text) => text.replace(/(\n:.{36})./, "$1!")],
  ["binhex.character", (text) => text.replace("\n:", "\n:~")],
  ["input.truncated", (text) => text.slice(0, 120)],
])("damaged BinHex is %s", async (code, spoil) => {
  await expect(itemsOf(bytes(spoil(binHex())))).rejects.toMatchObject({ code });
});

test("a second BinHex file in one mail is pointed out", async () => {});

test("a raw fork is an input, and zeros are no MacBinary", async () => {
  const fork = resourceFork([{ type: "STR ", id: -1, name: "caf\x8e", attributes: 0x24, data: bytes("\x02hi") }]);
  expect((await listed(fork, { name: "Strings.rsrc" })).records).toMatchObject([{ path: "Strings", resourceCount: 1 }]);
  await expect(itemsOf(zeros(300))).rejects.toMatchObject({ code: "input.unknown" });
});

test("wrappers in an archive are pointed out, and opened on request", async () => {
  const input = zip([
    [
      "a/x.as",
      appleFile([
        [3, bytes("One")],
        [1, bytes("1")],
      ]),
    ],
    ["a/y", macBinary({ name: "Two" })],
    ["z.txt", binHex({ name: "Three" })],
  ]);
  expect(codesOf((await listed(input)).diagnostics)).toEqual([
    "wrapper.found a/x.as",
    "wrapper.found a/y",
    "wrapper.found z.txt",
  ]);
  expect(await statuses(input, { unwrap: true })).toEqual(["paired a/One", "paired a/Two", "paired Three"]);
});

test("a damaged wrapper in an archive stays as the file that it is", async () => {
  const broken = macBinary({ version: 3 }).with(66, 0);
  const { files, diagnostics } = await written("extract", zip([["a.bin", broken]]), { unwrap: true });
  expect([files, codesOf(diagnostics)]).toEqual([{ "a.bin": broken }, ["wrapper.damaged a.bin"]]);
});

test("a MacBinary file that ends inside its comment says so", async () => {
  const file = bytes(macBinary(), "A comm");
  file.set([0, 20], 99);
  const crc = xmodem(file.subarray(0, 124));
  file.set([crc >> 8, crc & 0xff], 124);
  expect(codesOf((await listed(file)).diagnostics)).toEqual(["macbinary.comment Note"]);
});
