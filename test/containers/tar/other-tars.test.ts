// Tars that can be read in more than one way. GNU tar and bsdtar say which is right.
import { lstatSync, mkdirSync, readdirSync, readlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { CLIPPING, HEADER, header, JPEG, PRIVATE_HEADER, readApple } from "../../support/apple.js";
import { bytes, resourceFork, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { audited, codesOf, listed, planned, stripped, written } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";
import { testWith } from "../../support/tools.js";
import { zip } from "../../support/zip.js";

const RECORD = 10240;
const withTars = testWith("tar", "bsdtar");

const hardLink = (name, link) => tarMember(name, "", { type: "1", link });
const filledWith = (start, filler) => bytes(start, bytes(filler).subarray(0, RECORD - (start.length % RECORD)));

/** What a folder holds, by path. */
function contents({ path, text }, folder) {
  const describeOne = (name) => {
    const stat = lstatSync(path(name));
    if (stat.isSymbolicLink()) return { link: readlinkSync(path(name)) };
    return stat.isDirectory() ? contents({ path, text }, name) : text(name);
  };
  return Object.fromEntries(readdirSync(path(folder)).map((name) => [name, describeOne(`${folder}/${name}`)]));
}

function unpackedBy(program, input) {
  const space = workspace({ in: input });
  mkdirSync(space.path("out"));
  expect(space.tool(program, ["-xf", "in", "-C", "out"]).status).toBe(0);
  return contents(space, "out");
}

// Ant reuses its buffer, so the last record ends as the one before it does.
const ANT_START = tar(tarMember("a", "a".repeat(4096)), tarMember("._b", HEADER), tarMember("b", "b".repeat(5120)));
const ANT = filledWith(ANT_START, ANT_START.subarray(ANT_START.length - RECORD));
const ONE = tarMember("a", "one");

// biome-ignore format: a row for each kind
withTars.each([
  ["a file that was updated", tar(tarMember("a", "old"), tarMember("b", "b"), tarMember("./a", "newer"), tarMember("a", "new"))],
  ["a hard link to the earlier version", tar(tarMember("a", "old"), hardLink("b", "a"), tarMember("a", "new"))],
  ["a file that became a hard link", tar(ONE, tarMember("b", "old"), hardLink("b", "a"))],
  ["a file that became a link", tar(ONE, tarMember("b", "old"), tarMember("b", "", { type: "2", link: "a" }))],
  ["a link that became a file", tar(ONE, tarMember("b", "", { type: "2", link: "a" }), tarMember("b", "new"))],
  ["a file that became a folder", tar(ONE, tarMember("a/"), tarMember("a/b", "b"))],
  ["an empty folder that became a file", tar(tarMember("a/"), ONE)],
  ["a folder by its slash, with a size", tar(tarMember("d/", "x", { type: "0" }).subarray(0, 512), tarMember("d/a", "a"))],
  ["the same as the last member", tar(ONE, tarMember("d/", "x", { type: "\0" }).subarray(0, 512))],
  ["stale bytes in the last record", filledWith(tar(ONE), "stale ".repeat(2000))],
  ["stale bytes in the end marker", bytes(ONE, zeros(512), "\n", zeros(511))],
  ["a compressed layer with no end marker", gzipSync(ONE)],
])("%s is unpacked as both tars do, with no warning", (_, input) => {
  const expected = unpackedBy("tar", input);
  expect(unpackedBy("bsdtar", input)).toEqual(expected);
  const space = workspace({ in: input });
  for (const command of ["unzip in -d unzip", "extract in -o extract"]) {
    expect(space.zipfork(command)).toMatchObject({ status: 0, err: expect.not.stringContaining("warning") });
    expect(contents(space, command.split(" ")[0])).toEqual(expected);
  }
});

test("data under a name that ends in a slash is not lost", async () => {
  const { files } = await written("extract", tar(tarMember("d/", "data", { type: "0" }), ONE));
  expect(files).toEqual({ d: bytes("data"), a: bytes("one") });
});

describe("equal names", () => {
  const versions = (...members) => tar(...members.map(([name, data]) => tarMember(name, data)));
  const PREVIEW = header({ fork: resourceFork([{ type: "PICT", id: 128, data: bytes("p".repeat(400)) }]) });

  test("cat gives the last, list shows each, and unpacking says what it left out", async () => {
    const input = versions(["a", "old"], ["a", "new"]);
    const { zipfork } = workspace({ in: input });
    expect([zipfork("cat in a").out, zipfork("cat in").out]).toEqual(["new", "new"]);
    expect((await listed(input, { all: true })).records).toHaveLength(2);
    expect(codesOf((await written("extract", input)).diagnostics)).toEqual(["path.repeated a"]);
  });

  test("the last wins in an inner tar too, and a ZIP keeps both", async () => {
    const twins = [
      ["a", "old"],
      ["a", "new"],
    ];
    const inner = await written("unzip", zip([["in.tar", versions(...twins)]]), { nested: true });
    expect(inner.files).toEqual({ "in.tar/a": bytes("new") });
    expect((await written("unzip", zip(twins))).names).toHaveLength(2);
  });

  // biome-ignore format: a row for each order
  test.each([
    ["both were updated", [["._a", HEADER], ["a", "old"], ["._a", CLIPPING], ["a", ""]]],
    ["only the file was", [["a", "old"], ["._a", CLIPPING], ["a", ""]]],
    ["only the header was", [["a", ""], ["._a", HEADER], ["._a", CLIPPING]]],
    ["the header came with the update", [["a", "old"], ["._a", CLIPPING], ["a", ""], ["b", ""], ["b", ""]]],
  ])("the last header goes with the last file where %s", async (_, members) => {
    const input = versions(...members);
    const { files } = await written("unzip", input);
    expect([files.a, readApple(files["._a"]).entries[2]]).toEqual([bytes(), readApple(CLIPPING).entries[2]]);
    await expect(stripped(input)).rejects.toMatchObject({ name: "ContentLossError" });
  });

  withTars("the guard judges each header beside its own version, and strip keeps every version", async () => {
    const newer = bytes(JPEG, "newer");
    for (const input of [
      versions(["._a", PREVIEW], ["a", JPEG], ["._a", PREVIEW], ["a", newer]),
      versions(["a", ""], ["._a", PREVIEW], ["a", newer]),
    ]) {
      const { tool } = workspace({ in: (await stripped(input)).output });
      expect(tool("tar", ["-tf", "in"]).out).toBe("a\na\n");
      expect(tool("bsdtar", ["-xOf", "in"]).out).toMatch(/newer$/);
    }
  });

  withTars("an earlier header that strip keeps does not come back in place of the last", async () => {
    const input = versions(["._a", CLIPPING], ["a", ""], ["._a", HEADER], ["a", "new"]);
    await expect(stripped(input)).rejects.toMatchObject({ name: "ContentLossError" });
    const { output } = await stripped(input, { keep: ["content"] });
    const unpacked = unpackedBy("tar", output);
    expect([unpacked.a, unpacked["._a"]]).toEqual(["new", expect.not.stringMatching(/second line|quarantine/)]);
    expect(Buffer.from(output).includes("second line")).toBe(true);
    expect((await planned(output, { keep: ["content"] })).changed).toBe(false);
  });

  test("audit reads the earlier headers too", async () => {
    const findings = await audited(versions(["._a", PRIVATE_HEADER], ["a", "old"], ["._a", header()], ["a", "new"]));
    expect(findings.map(({ code }) => code)).toContain("download-url");
  });
});

describe("after the end marker", () => {
  withTars.each([
    ["plain", ANT],
    ["compressed", gzipSync(ANT)],
  ])("strip blanks a stale copy of a header that it removes from a %s tar", async (_, input) => {
    expect((await listed(input)).diagnostics).toEqual([]);
    const { tool, read } = workspace({ in: (await stripped(input)).output });
    expect(tool("tar", ["-tf", "in"])).toMatchObject({ status: 0, out: "a\nb\n" });
    const count = (data) => tool("gzip", ["-dcf"], { input: data }).out.split("quarantine").length - 1;
    expect([count(input), count(read("in"))]).toEqual([2, 0]);
  });

  test("stale bytes that are no copy are never called clean", async () => {
    const { unread } = await planned(filledWith(tar(ONE), "stale ".repeat(2000)));
    expect(unread).toMatchObject([{ code: "archive.stray-bytes" }]);
  });

  withTars("a line of text is only a warning, and strip keeps it", async () => {
    const input = bytes(filledWith(tar(tarMember("._a", HEADER), ONE), zeros(RECORD)), "Hello\n");
    expect((await listed(input)).diagnostics).toMatchObject([{ code: "archive.trailing", severity: "warning" }]);
    const { output } = await stripped(input);
    expect([unpackedBy("tar", output), output.subarray(-6)]).toEqual([{ a: "one" }, bytes("Hello\n")]);
  });

  test.each([
    ["a second tar within the record", filledWith(bytes(tar(ONE), tar(tarMember("b", "b"))), zeros(RECORD))],
    ["a ZIP within the record", filledWith(bytes(tar(ONE), zip([["b", "b"]])), zeros(RECORD))],
    ["a member whose header is wiped", filledWith(tar(ONE, tarMember("b", "b").fill(0, 0, 512)), zeros(RECORD))],
    ["more than fills the record", bytes(filledWith(tar(ONE), zeros(RECORD)), "x".repeat(RECORD))],
  ])("%s is an error", async (_, input) => {
    expect((await listed(input)).diagnostics).toMatchObject([{ code: "archive.joined", severity: "error" }]);
  });

  test.each([
    ["is not compressed", ONE],
    ["stops within a block", gzipSync(ONE.subarray(0, 515))],
    ["stops after a whole record", gzipSync(tarMember("a", zeros(RECORD - 512)))],
  ])("a tar with no end marker may be cut short if it %s", async (_, input) => {
    expect(codesOf((await listed(input)).diagnostics)).toEqual(["archive.unterminated null"]);
  });
});
