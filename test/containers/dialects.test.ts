// Archives as other programs write them. Those programs say what the right reading is.
import { statSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import * as portable from "../../src/index.js";
import { HEADER } from "../support/apple.js";
import { bytes, le16, le32, le64, utf8, zeros } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { all, itemsOf, listed, planned, shown, statuses, stripped, written } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { testWith } from "../support/tools.js";
import { extra, MODIFIED, pair, zip, zipEnd, zipEntry } from "../support/zip.js";

const MAC_TAR = tar(tarMember("._a", HEADER), tarMember("a", "hello\n"));
const CLEAN_TAR = tar(tarMember("a", "hello\n"));

/** A member with other bytes in its header, and a checksum of bytes taken as `as`. */
function withField(member, at, field, As = Uint8Array) {
  const changed = bytes(member).fill(0x20, 148, 156);
  changed.set(field, at);
  const sum = new As(changed.buffer, 0, 512).reduce((total, byte) => total + byte, 0);
  changed.set(bytes(`${sum.toString(8).padStart(6, "0")}\0`), 148);
  return changed;
}

describe("tar", () => {
  test("a checksum may be of signed bytes", async () => {
    expect(await statuses(tar(withField(tarMember("café", "x"), 0, [], Int8Array)))).toEqual(["plain café"]);
  });

  test("a time may be before 1970", () => {
    const { zipfork, path } = workspace({
      in: tar(withField(tarMember("a"), 136, bytes(le32(-1), le64(-157_766_400).reverse()))),
    });
    expect([zipfork("extract in -o out").status, statSync(path("out/a")).mtime]).toEqual([
      0,
      new Date("1965-01-01T00:00:00Z"),
    ]);
  });

  test("global records apply to every later member, until they are taken back", async () => {
    const global = (mtime) => ({ pax: { mtime }, paxType: "g" });
    const input = tar(
      tarMember("a", "", global("5")),
      tarMember("b"),
      tarMember("c", "", { pax: { mtime: "7" } }),
      tarMember("d", "", global("")),
    );
    expect((await itemsOf(input)).map(({ modified }) => modified / 1000)).toEqual([5, 5, 7, MODIFIED]);
  });

  test("a hard link may carry data in a pax archive, and only claims to in an older one", async () => {
    const link = (options) => tarMember("b", "old", { type: "1", link: "a", ...options });
    for (const member of [link({ pax: { mtime: "1" } }), link().subarray(0, 512)]) {
      const { files } = await written("extract", tar(tarMember("a", "old"), member, tarMember("c", "x")));
      expect(files).toEqual({ a: bytes("old"), b: bytes("old"), c: bytes("x") });
    }
  });

  testWith("tar")("the last member may lack its padding, as umoci writes it, but no byte of its data", async () => {
    const input = bytes(tarMember(".DS_Store", "\0\0\0\x01Bud1"), tarMember("a", "abc").subarray(0, 515));
    const { zipfork, tool } = workspace({ "a.tar": input, "short.tar": input.subarray(0, -1) });
    expect([zipfork("strip a.tar").status, zipfork("strip short.tar").status]).toEqual([0, 2]);
    expect(tool("tar", ["-xOf", "a.clean.tar"])).toMatchObject({ status: 0, out: "abc" });
  });

  test("a volume's label is no member", async () => {
    expect(await statuses(tar(tarMember("label", "", { type: "V" }), tarMember("a")))).toEqual(["plain a"]);
  });

  testWith("tar", "dd").each([
    "--format=gnu",
    "--format=posix --sparse-version=0.0",
    "--format=posix --sparse-version=0.1",
  ])("a sparse file is read from %s", async (flags) => {
    const { shell, read } = workspace();
    shell(
      `for at in $(seq 1 30); do echo $at | dd of=f bs=8192 seek=$((at * 3)) 2>/dev/null; done; tar -cSf a.tar ${flags} f`,
    );
    expect(read("a.tar").length).toBeLessThan(read("f").length);
    expect(Buffer.from((await written("extract", read("a.tar"))).files.f).equals(read("f"))).toBe(true);
  });
});

describe("a compressed tar", () => {
  const halves = [gzipSync(MAC_TAR.subarray(0, 700)), gzipSync(MAC_TAR.subarray(700))];

  test.each([
    ["text", bytes(gzipSync(MAC_TAR), "trailing text\n")],
    ["zeros and text", bytes(gzipSync(MAC_TAR), zeros(9), "trailing text\n")],
    ["two members and text", bytes(...halves, "trailing text\n")],
  ])("with %s after it is read with a warning, and strip keeps that", async (_, input) => {
    const { records, diagnostics } = await listed(input);
    expect([records.length, diagnostics]).toMatchObject([1, [{ code: "archive.trailing" }]]);
    expect(await all(portable.list(await portable.open(input)))).toHaveLength(1);
    const { output } = await stripped(input);
    expect([bytes(gunzipSync(output.subarray(0, -14))), `${Buffer.from(output.subarray(-14))}`]).toEqual([
      CLEAN_TAR,
      "trailing text\n",
    ]);
  });

  test("in several members, or padded with zeros, gives no warning", async () => {
    expect((await listed(bytes(...halves, zeros(999)))).diagnostics).toEqual([]);
  });

  describe.each([
    ["zstd", "zst"],
    ["xz", "xz"],
    ["bzip2", "bz2"],
  ])("by %s", (program, extension) => {
    const packed = (data) => workspace().tool(program, ["-c"], { input: data }).bytes;

    testWith(program, "tar")("is read, and cleaned in place to what tar reads", async () => {
      const name = `a.tar.${extension}`;
      const { zipfork, tool } = workspace({ [name]: packed(MAC_TAR) });
      expect([zipfork(`strip -i ${name}`).status, tool("tar", [`--${program}`, "-tf", name]).out]).toEqual([0, "a\n"]);
      expect((await planned(zip([["data", packed(MAC_TAR)]]), { nested: true })).summary.headers).toBe(1);
    });

    testWith(program)("is never taken for whole when it is cut short or has more after it", async () => {
      await expect(listed(packed(MAC_TAR).subarray(0, -6))).rejects.toMatchObject({ name: "FormatError" });
      const more = await listed(bytes(packed(MAC_TAR), "trailing text")).then(
        ({ diagnostics }) => diagnostics[0],
        (error) => error,
      );
      expect(more.code).toMatch(/^(archive\.trailing|entry\.damaged)$/);
    });

    testWith(program)("is named where there is no codec, and other files in that format are ordinary", async () => {
      await expect(portable.open(packed(MAC_TAR))).rejects.toMatchObject({
        code: "input.unsupported",
        details: { program },
      });
      expect((await planned(zip([["log", packed("some lines of a log\n")]]))).isClean).toBe(true);
    });
  });
});

describe("ZIP", () => {
  const datesOf = async (options) =>
    (
      await shown(
        zip([
          ["a", "x", options],
          ["._a", HEADER],
        ]),
      )
    ).records[0].dates;
  const windowsTime = (seconds) => (BigInt(seconds) + 11_644_473_600n) * 10_000_000n;

  test("the MS-DOS attribute marks a folder", async () => {
    const input = zip([
      ["dir", "", { host: 0, mode: 0 }],
      ["dir/a", "x", { host: 0, mode: 0 }],
    ]);
    input[Buffer.from(input).indexOf("PK\x01\x02") + 38] = 0x10;
    expect((await written("extract", input)).names).toEqual(["dir/a"]);
  });

  test.each([
    [
      "Windows's field",
      { extras: extra(0x000a, zeros(4), le16(1, 24), le64(...[60, 120, 180].map(windowsTime))) },
      "1970-01-01T00:03:00Z",
    ],
    ["PKWARE's Unix field", { extras: extra(0x000d, le32(120, 60, 0)) }, null],
    [
      "Info-ZIP's local field",
      { extras: extra(0x5455, [3], le32(60)), localExtras: extra(0x5455, [7], le32(60, 120, 180)) },
      null,
    ],
    ["a local header alone", { extras: bytes(), localExtras: extra(0x5855, le32(120, 60)) }, null],
  ])("times are read from %s", async (_, options, created) => {
    expect(await datesOf(options)).toMatchObject({
      modified: "1970-01-01T00:01:00Z",
      accessed: "1970-01-01T00:02:00Z",
      created,
    });
  });

  testWith("unzip")("a time with no zone is local, as unzip has it", () => {
    const { zipfork, tool, path } = workspace({ "in.zip": zip([["a", "x", { extras: bytes() }]]) });
    const env = { ...process.env, TZ: "America/New_York" };
    zipfork("extract in.zip -o ours", { env });
    tool("unzip", ["-q", "in.zip", "-d", "theirs"], { env });
    expect(statSync(path("ours/a")).mtime).toEqual(statSync(path("theirs/a")).mtime);
  });

  test("the directory may end in a signature record", async () => {
    const { head, packed, tail, central } = zipEntry(["a", "x"]);
    const [entry, directory] = [bytes(head, packed, tail), bytes(central(0), "PK\x05\x05", le16(3), "sig")];
    expect(await statuses(bytes(entry, directory, zipEnd(1, entry.length, directory.length)))).toEqual(["plain a"]);
  });

  testWith("zipcloak", "script")("what zipcloak has encrypted opens with its password", async () => {
    const { shell, read } = workspace({ "a.zip": zip(pair("a")) });
    shell(`(sleep 1; echo secret; sleep 1; echo secret) | script -qec "zipcloak a.zip" /dev/null`);
    await expect(written("extract", read("a.zip"))).resolves.toMatchObject({ names: [] });
    expect((await written("extract", read("a.zip"), { password: "secret" })).files.a).toEqual(bytes("hello\n"));
  });

  testWith("bzip2")("an entry may be packed with bzip2", async () => {
    const packed = workspace().tool("bzip2", ["-c"], { input: "hello" }).bytes;
    expect((await written("extract", zip([["a", "hello", { method: 12, packed }]]))).files).toEqual({
      a: utf8("hello"),
    });
  });
});

describe("a ZIP in numbered parts", () => {
  const whole = zip([...pair("a"), ["b", zeros(500), { method: 0 }]]);
  const parts = Object.fromEntries(
    [0, 1, 2].map((at) => [`big.zip.00${at + 1}`, whole.subarray(at * 400, at < 2 ? at * 400 + 400 : undefined)]),
  );

  test("is read from its first part, cleaned into one file, and never replaced", () => {
    const { zipfork, read } = workspace(parts);
    expect([zipfork("strip big.zip.001").status, read("big.clean.zip")]).toEqual([
      0,
      zip([
        ["a", "hello\n"],
        ["b", zeros(500), { method: 0 }],
      ]),
    ]);
    expect([zipfork("strip -i big.zip.001").status, read("big.zip.001")]).toEqual([2, parts["big.zip.001"]]);
    expect(zipfork("list big.zip.002").err).toContain("name the first, big.zip.001");
  });

  test("is read inside another archive", async () => {
    expect((await listed(zip(Object.entries(parts)), { nested: true })).records).toMatchObject([
      { path: "big.zip.001!/a" },
    ]);
  });

  test.each(["big.zip.002", "big.zip.003"])("names %s when that is missing", (missing) => {
    const { [missing]: _, ...others } = parts;
    expect(workspace(others).zipfork("list big.zip.001")).toMatchObject({
      status: 2,
      err: expect.stringContaining(`${missing} is missing`),
    });
  });
});

testWith("zip")("the folders of a ZIP whose every size is in a ZIP64 field are folders", () => {
  const { zipfork, tool, tree } = workspace({ "d/a": "a" });
  tool("zip", ["-r", "-fz", "wide.zip", "d"]);
  expect([zipfork("unzip wide.zip").status, tree("wide")]).toEqual([0, ["d/a"]]);
});

test("a name in GBK that is also valid UTF-8 is read in the encoding of the names around it", async () => {
  const [pictures, notes] = ["\xcd\xbc\xc6\xac", "\xcb\xb5\xc3\xf7"];
  const pathsIn = async (...names) => {
    const input = zip(names.map((name) => [name, "x", { host: 0 }]));
    return (await listed(input, { encoding: "gbk", all: true })).records.map(({ path }) => path);
  };
  expect(await pathsIn(bytes(pictures, "/a"), bytes(pictures, "/", notes))).toEqual(["图片/a", "图片/说明"]);
  expect(await pathsIn(utf8("café"))).toEqual(["café"]);
});

test("a Mac attribute that rsync --fake-super has renamed is still one", async () => {
  const input = tar(tarMember("a", "a", { pax: { "SCHILY.xattr.user.rsync.com.apple.TextEncoding": "utf-8" } }));
  expect((await planned(input)).changed).toBe(true);
});

test("each hard link has the hash of its own target", async () => {
  const link = (name, target) => tarMember(name, "", { type: "1", link: target });
  const input = tar(tarMember("a", "abc"), tarMember("b", "a"), link("c", "a"), link("d", "b"), link("e", "a"));
  // From the test suite in RFC 1321.
  const [abc, a] = ["900150983cd24fb0d6963f7d28e17f72", "0cc175b9c0f1b6a831c399e269772661"];
  const { records } = await listed(input, { all: true, hash: "md5" });
  expect(records.map(({ dataHash }) => dataHash)).toEqual([abc, a, abc, a, abc]);
});
