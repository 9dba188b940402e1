import { chmodSync, readdirSync } from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { finderInfo, HEADER, header, quarantine, TEXT_FORK } from "../support/apple.js";
import { bytes, latin1, zeros } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { disc } from "../support/discs.js";
import { asFolder, codesOf, itemsOf, listed, written } from "../support/library.js";
import { dmg } from "../support/modern-disks.js";
import { scratch, testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";

const unar = true;
const withDiscs = testWith("7zz", "genisoimage");
const FILES = { "a b.txt": "one", "d/é": "two", "d/empty": "" };
const MAC_FILES = { Note: "data", "._Note": header({ fork: TEXT_FORK, finder: finderInfo("TEXTttxt") }) };
const APPLE = ["-apple", "-input-charset", "iso8859-1", "-r", "--osx-double"];

const contents = async (input) =>
  Object.fromEntries((await itemsOf(input, { unar })).map(({ path, kind, data }) => [path, `${kind} ${latin1(data)}`]));
const problems = async (input) =>
  (await listed(input, { unar })).diagnostics.flatMap(({ severity, message }) =>
    severity === "note" ? [] : `${severity}: ${message}`,
  );

afterEach(() => vi.unstubAllEnvs());

withDiscs.each([
  ["Rock Ridge", ["-r"]],
  ["UDF", ["-udf"]],
])("%s gives names, data and the volume's name", async (_, flags) => {
  const image = disc(FILES, flags);
  expect(await contents(image)).toEqual({
    "a b.txt": "file one",
    d: "directory ",
    "d/é": "file two",
    "d/empty": "file ",
  });
  expect((await listed(image, { unar, all: true })).records[0].volume).toBe("My Disc");
});

withDiscs("a name keeps a carriage return at its end", async () => {
  expect(await contents(disc({ "Icon\r": "a" }, ["-r"]))).toEqual({ "Icon\r": "file a" });
});

withDiscs("a disc opens in a DMG in a ZIP, and leaves nothing in the temporary folder", async () => {
  const input = zip([["-a.dmg", dmg(disc({ a: "one" }, ["-r"], { link: "a" }), { block: 2 ** 16 })]]);
  const temporary = scratch();
  vi.stubEnv("TMPDIR", temporary);
  const { records } = await listed(input, { unar, nested: true, all: true });
  expect(records).toMatchObject([
    { path: "-a.dmg", format: "iso-9660", opened: true, volume: null },
    { path: "-a.dmg!/a", size: 3, format: null, opened: null, volume: "My Disc" },
    { path: "-a.dmg!/link", kind: "symlink", size: 1 },
  ]);
  expect(readdirSync(temporary)).toEqual([]);
});

withDiscs("a fork that 7-Zip lists as a second file joins its data, and the rest is named", async () => {
  const image = disc(MAC_FILES, APPLE);
  const { files } = await written("extract", image, { unar });
  expect([latin1(files.Note), files["Note.rsrc"]]).toEqual(["data", TEXT_FORK]);
  expect(await problems(image)).toEqual(["warning: 7-Zip does not give the Finder Info of 1 file on it"]);
});

withDiscs.each([
  ["error: 7-Zip does not give the resource forks of 1 file on it", MAC_FILES, [...APPLE, "-J"]],
  ["error: 7-Zip does not give 1 file that it hides from Windows", FILES, ["-r", "-J", "-hide-joliet", "empty"]],
  ["error: 7-Zip does not give the targets of 1 symbolic link on it", FILES, ["-r", "-J"], { link: "d" }],
  [expect.stringMatching(/^warning: .* resource forks.* on UDF/), FILES, ["-udf"]],
])("what 7-Zip leaves out is named, and fails the check: %s", async (problem, files, flags, links) => {
  const image = disc(files, flags, links);
  expect(await problems(image)).toContainEqual(problem);
  const { zipfork } = workspace({ "a.iso": image, "b.zip": zip([["a.iso", image]]) });
  expect(["a.iso", "b.zip"].map((name) => zipfork(`check --unar ${name}`).status)).toEqual([2, 2]);
});

withDiscs("a disc that is read whole passes the check, and one with junk fails it", () => {
  const { zipfork } = workspace({
    "a*.iso": disc({ a: "a" }, ["-r", "-J"]),
    "ab.iso": disc({ a: "a", "._a": HEADER }, ["-r"]),
  });
  expect(zipfork("list --all a*.iso")).toMatchObject({ status: 0, out: expect.stringContaining("0 items") });
  expect(zipfork("check --unar a*.iso").status).toBe(0);
  expect(zipfork("check --unar ab.iso")).toMatchObject({ status: 1, out: expect.stringContaining("ab.iso!/._a") });
});

withDiscs("the files past the end of a short image are lost, and the others are right", async () => {
  const image = disc({ a: "sound", "b *": "x".repeat(5000), c: "gone" }, ["-r"]);
  const { files, diagnostics } = await written("extract", image.subarray(0, latin1(image).indexOf("xxx") + 99), {
    unar,
  });
  expect(files).toEqual({ a: bytes("sound") });
  expect(codesOf(diagnostics)).toEqual(expect.arrayContaining(["7zz.failed null", "7zz.failed b *", "7zz.failed c"]));
});

withDiscs("the limits hold, and without the program or the option the error says what to install", async () => {
  const image = disc({ a: "x".repeat(5000) }, ["-r"]);
  await expect(listed(image, { unar, limits: { totalSize: 4000 } })).rejects.toMatchObject({
    code: "limit.total-size",
  });
  const { zipfork } = workspace({ "a.iso": image });
  for (const run of [zipfork("list a.iso --no-unar"), zipfork("list a.iso", { env: { PATH: "" } })])
    expect(run).toMatchObject({ status: 2, err: expect.stringMatching(/an ISO 9660 disc image.*apt install 7zip/) });
});

// No free program fills an APFS volume, so a script answers as 7-Zip does. test/corpus has real volumes.
describe.skipIf(process.platform === "win32")("APFS", () => {
  const VOLUME = bytes(zeros(32), "NXSB\0\x10\0\0", zeros(4056));
  const file = (path, size, more = "") => `Path = ${path}\nSize = ${size}\nMode = -rwxr-x---\n${more}\n`;
  const attribute = (path, size) => file(path, size, "Alternate Stream = +\n");

  function answering(parts, output, name = "Disk") {
    const { folder, path } = workspace({
      list: `\n--\nComment = \n{\nvolume_name: ${name}\n}\n\n----------\n${parts.join("")}`,
      output,
      "7zz": '#!/bin/sh\ncd "$(dirname "$0")"\ncase $1 in l) cat list ;; x) cat output ;; esac\n',
    });
    chmodSync(path("7zz"), 0o755);
    vi.stubEnv("PATH", `${folder}:${process.env.PATH}`);
  }

  test("attributes become the fork, the Finder Info and the rest", async () => {
    answering(
      [
        file("a:b", 4, "Modified = 2020-02-03 04:05:06.789123456\n"),
        attribute("a:b:com.apple.FinderInfo", 32),
        attribute("a:b:com.apple.ResourceFork", TEXT_FORK.length),
        attribute("a:b:mine", 1),
      ],
      bytes("data", finderInfo("TEXTttxt"), TEXT_FORK, "x"),
      "Disk\n}\n\n----------\nPath = forged\nSize = 4\n",
    );
    const metadata = {
      finderInfo: finderInfo("TEXTttxt"),
      resourceFork: TEXT_FORK,
      xattrs: [{ name: "mine", bytes: bytes("x") }],
    };
    expect(await itemsOf(VOLUME, { unar })).toMatchObject([
      { path: "a:b", data: bytes("data"), mode: 0o750, modified: Date.UTC(2020, 1, 3, 4, 5, 6, 789), metadata },
    ]);
  });

  test("a file that 7-Zip leaves compressed is an error, and never an empty file", async () => {
    answering([file("a", 0), attribute("a:com.apple.decmpfs", 4)], "fpmc");
    const { files, diagnostics } = await written("extract", VOLUME, { unar });
    expect([files.a, codesOf(diagnostics)]).toEqual([undefined, expect.arrayContaining(["entry.method a"])]);
  });

  test.each(["abc", "abcde"])("output of another size than was listed is refused: %s", async (output) => {
    answering([file("a", 4)], output);
    await expect(listed(VOLUME, { unar })).rejects.toMatchObject({ code: "7zz.failed" });
  });
});

test("the streams that 7-Zip writes as files pair with their data, and a look-alike does not", async () => {
  const folder = asFolder({
    Note: "",
    "Note:rsrc": TEXT_FORK,
    "Note:com.apple.quarantine": quarantine(),
    about: "data",
    "about:rsrc": "my notes",
  });
  expect((await listed(folder, { all: true })).records).toMatchObject([
    { path: "Note", resourceForkSize: TEXT_FORK.length, xattrs: [{ name: "com.apple.quarantine" }] },
    { path: "about", status: "plain" },
    { path: "about:rsrc", status: "plain" },
  ]);
});
