// What strip and check do with the attributes that files have on disk.
import assert from "node:assert/strict";
import { chmodSync, linkSync, statSync } from "node:fs";
import { describe, test } from "vitest";
import { finderInfo, JPEG, plist, QUARANTINE, TAGS, TEXT_FORK, WHERE_FROMS } from "../support/apple.js";
import { bytes, resourceFork } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { locationResources } from "../support/resources.js";
import { testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";
import { DOWNLOADED, FINDER_INFO, FORK, onMac, succeeds } from "./volume.js";

const ADDRESS = plist(["https://example.com/a?token=s3cret"]);
const ENCODING = "com.apple.TextEncoding";
const PROVENANCE = "com.apple.provenance";
const ALL = { [WHERE_FROMS]: ADDRESS, [TAGS]: plist(["Red\n6"]), [QUARANTINE]: DOWNLOADED, [ENCODING]: "utf-8" };
const PREVIEW = resourceFork([{ type: "icns", id: -16455, data: bytes("icns\0\0\0\x08") }]);

function download() {
  const space = onMac("apfs", { "send/a.txt": "a", "send/b.txt": "b" });
  space.setAttributes("send/a.txt", { ...ALL, [PROVENANCE]: "x" });
  return { ...space, names: (path) => Object.keys(space.attributes(path)).sort() };
}

describe("on APFS", () => {
  test("a copy has no attribute but each file's own quarantine, and the folder keeps all", () => {
    const { zipfork, names } = download();
    const [{ summary }] = jsonLines(succeeds(zipfork("strip send -o copy --json")).out);
    assert.equal(summary.attributes, 3);
    assert.deepEqual([names("copy/a.txt"), names("copy/b.txt"), names("copy")], [[QUARANTINE], [], []]);
    assert.equal(names("send/a.txt").length, 5);
  });

  test.each([
    ["", [WHERE_FROMS, TAGS, QUARANTINE, ENCODING]],
    ["--only private", [QUARANTINE, ENCODING]],
    [`--only xattr:${QUARANTINE}`, [WHERE_FROMS, TAGS, ENCODING]],
    [`--also attributes --keep xattr:${TAGS}`, [TAGS]],
    ["--also attributes", []],
    ["--also all", []],
  ])("in place, strip %s leaves %j, and what no program may remove", (flags, left) => {
    const { zipfork, names } = download();
    const run = (command) => zipfork(`${command} send ${flags}`.trim());
    assert.equal(run("strip --check").status, flags ? 1 : 0);
    succeeds(run("strip -i -n"));
    assert.equal(names("send/a.txt").length, 5);
    succeeds(run("strip -i"));
    assert.deepEqual(names("send/a.txt"), [...left, PROVENANCE].sort());
    succeeds(run("strip --check"));
  });

  test("the commands that audit advises remove what it finds", () => {
    const { zipfork, names } = download();
    const advised = new Set(zipfork("audit send").out.match(/(?<=zipfork )strip .*/g));
    assert.deepEqual([...advised].sort(), [`strip --in-place --only xattr:${QUARANTINE}`, "strip --only private"]);
    for (const command of advised) succeeds(zipfork(`${command} -i send`));
    assert.deepEqual(names("send/a.txt"), [ENCODING, PROVENANCE]);
  });

  test("the guard keeps a fork that is content, in a copy and in place", () => {
    const { zipfork, setAttributes, attributes, tree } = onMac("apfs", { "in/Note": "", "in/a.jpg": JPEG });
    const note = { [FINDER_INFO]: finderInfo("clptMACS"), [FORK]: TEXT_FORK };
    setAttributes("in/Note", { ...note, [WHERE_FROMS]: ADDRESS });
    setAttributes("in/a.jpg", { [FORK]: PREVIEW });
    for (const command of ["strip in -o copy", "strip -i --also attributes in"])
      assert.equal(zipfork(command).status, 3);
    assert.deepEqual([tree(), attributes("in/a.jpg")], [["in/Note", "in/a.jpg"], { [FORK]: PREVIEW }]);
    succeeds(zipfork("strip -i in"));
    succeeds(zipfork("strip --keep content in -o copy"));
    succeeds(zipfork("strip -i --also attributes --keep content in"));
    for (const folder of ["copy", "in"])
      assert.deepEqual([attributes(`${folder}/Note`), attributes(`${folder}/a.jpg`)], [note, {}]);
  });

  test("a copy that cannot hold a fork which was to be kept is a failure", () => {
    const { zipfork, setAttributes } = onMac("apfs", { "in/Note": "" });
    setAttributes("in/Note", { [FORK]: TEXT_FORK });
    const { status, err } = zipfork("strip --keep content in -o copy.zip");
    assert.equal(status, 2);
    assert.match(err, /lacks its native attributes: com.apple.ResourceFork/);
  });

  test("an icon file whose own fork is content stays", () => {
    const { zipfork, setAttributes, tree } = onMac("apfs", { "in/Icon\r": "" });
    setAttributes("in/Icon\r", { [FORK]: TEXT_FORK });
    assert.equal(zipfork("strip -i in").status, 3);
    assert.deepEqual(tree(), ["in/Icon\r"]);
  });

  test("a fork that loses its icon keeps nothing of its old end, under each of its names", () => {
    const { zipfork, setAttributes, attributes, path } = onMac("apfs", { "in/Link": "" });
    const icon = { type: "icns", id: -16455, data: bytes("icns\0\0\x04\0", "s3cret".repeat(170)) };
    setAttributes("in/Link", { [FORK]: resourceFork([...locationResources(), icon]), [TAGS]: "x" });
    linkSync(path("in/Link"), path("in/Other"));
    succeeds(zipfork("strip -i --only icons --only xattr:*Tags in"));
    const left = attributes("in/Link");
    assert.deepEqual(Object.keys(left), [FORK]);
    assert.ok(Buffer.from(left[FORK]).includes("https://example.com/"));
    assert.ok(!Buffer.from(left[FORK]).includes("s3cret"));
  });

  test.each(["A.app", "A.app/Contents", "A.app/Contents/Resources/a.jpg"])(
    "check finds what codesign refuses on %s, and strip cures it in a signed app",
    (holder) => {
      const { zipfork, setAttributes, attributes, path } = onMac("apfs", {
        "A.app/Contents/Info.plist": "<plist/>",
        "A.app/Contents/_CodeSignature/CodeResources": "<plist><key>Resources/a.jpg</key></plist>",
        "A.app/Contents/Resources/a.jpg": JPEG,
      });
      // Security's StaticCode.cpp, validateResource, refuses just these two.
      const isFile = holder.endsWith(".jpg");
      setAttributes(holder, { [FINDER_INFO]: finderInfo(undefined, 4), ...(isFile && { [FORK]: PREVIEW }) });
      if (isFile) chmodSync(path(holder), 0o444);
      const before = statSync(path(holder));
      succeeds(zipfork("check A.app"));
      const { status, out, err } = zipfork("check --also attributes A.app");
      assert.equal(status, 1);
      const cure = /zipfork (strip .*)/.exec(out + err)[1];
      succeeds(zipfork(cure));
      assert.deepEqual(attributes(holder), {});
      assert.equal(statSync(path(holder)).mode, before.mode);
      setAttributes(holder, { [FINDER_INFO]: finderInfo(undefined, 4) });
      succeeds(zipfork("strip -i --also attributes A.app"));
      succeeds(zipfork("check --also attributes A.app"));
    },
  );

  test("an archive's own quarantine goes only when that is asked for, and its bytes stay", () => {
    const { zipfork, setAttributes, attributes, path } = onMac("apfs", { "a.zip": zip([["a.txt", "a"]]) });
    setAttributes("a.zip", { [QUARANTINE]: DOWNLOADED, [TAGS]: "x" });
    const { ino } = statSync(path("a.zip"));
    assert.match(succeeds(zipfork("strip -i --only private a.zip")).out, /already clean/);
    succeeds(zipfork(`strip -i --only xattr:${QUARANTINE} a.zip`));
    assert.deepEqual(Object.keys(attributes("a.zip")), [TAGS]);
    succeeds(zipfork("strip -i --also attributes a.zip"));
    assert.deepEqual([attributes("a.zip"), statSync(path("a.zip")).ino], [{}, ino]);
  });

  test("a download that is no archive is not taken for a plain file because it has attributes", () => {
    const { zipfork, setAttributes } = onMac("apfs", { "a.zip": "<html>Not found</html>" });
    setAttributes("a.zip", ALL);
    for (const command of ["strip a.zip", "unzip a.zip"]) assert.equal(zipfork(command).status, 2, command);
  });
});

testWith("setfattr", "getfattr")("on Linux a Mac's and Samba's attributes go, and other programs' stay", () => {
  const { zipfork, tool } = workspace({ "send/a.txt": "a" });
  const samba = "DosStream.Zone.Identifier:$DATA";
  const values = { [WHERE_FROMS]: ADDRESS, [samba]: "HostUrl=https://example.com/\0", [ENCODING]: "x", mine: "x" };
  for (const [name, value] of Object.entries(values))
    succeeds(tool("setfattr", ["-n", `user.${name}`, "-v", `0x${Buffer.from(value).toString("hex")}`, "send/a.txt"]));
  const names = (path) =>
    tool("getfattr", [path])
      .out.match(/(?<=^user\.).*/gm)
      .sort();
  succeeds(zipfork("strip send -o copy"));
  assert.deepEqual(names("copy/a.txt"), ["mine"]);
  assert.equal(zipfork("strip --check --only private send").status, 1);
  succeeds(zipfork("strip -i --only private send"));
  assert.deepEqual(names("send/a.txt"), [ENCODING, "mine"]);
  succeeds(zipfork("strip -i --also attributes send"));
  assert.deepEqual(names("send/a.txt"), ["mine"]);
});
