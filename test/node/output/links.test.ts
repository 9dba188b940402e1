import { mkdirSync, readlinkSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { HEADER } from "../../support/apple.js";
import { workspace } from "../../support/cli.js";
import { namesIn, pair, SYMLINK, zip } from "../../support/zip.js";

function withLink(link, target, files = {}) {
  const space = workspace({ "in/sub/a.zip": zip(pair("d/f")), "in/dir/f": "x", "elsewhere/keep": "mine", ...files });
  mkdirSync(dirname(space.path(link)), { recursive: true });
  symlinkSync(space.path(target), space.path(link));
  return space;
}

test.each([
  ["strip in/sub/a.zip", "in/sub/a.clean.zip", "elsewhere/keep"],
  ["strip in/sub/a.zip", "in/sub/a.clean.zip", "elsewhere/new"],
  ["fix -r in", "in/sub/a.fixed.zip", "elsewhere/keep"],
  ["strip in/dir", "in/dir.clean", "elsewhere"],
  ["strip in/sub/a.zip -o out/", "out/a.zip", "elsewhere/keep"],
  ["strip -r in -o out", "out/sub", "elsewhere"],
  ["unzip in/sub/a.zip", "in/sub/a", "elsewhere"],
  ["unzip in/sub/a.zip", "in/sub/a", "elsewhere/new"],
  ["unzip in/sub/a.zip -o out", "out/a", "elsewhere"],
  ["unzip in/sub/a.zip -d out", "out/d", "elsewhere"],
  ["extract in/sub/a.zip -o out", "out/d/f", "elsewhere/keep"],
])("%s refuses the link %s to %s, which was not typed", (line, link, target) => {
  const { zipfork, tree, text, path } = withLink(link, target);
  const refused = { status: 2, err: expect.stringContaining(`${link} is in the way: it is a link`) };
  expect(zipfork(`${line} --overwrite`)).toMatchObject(refused);
  expect([tree("elsewhere"), text("elsewhere/keep"), readlinkSync(path(link))]).toEqual([
    ["keep"],
    "mine",
    path(target),
  ]);
});

test.each([
  ["strip in/sub/a.zip -o link --overwrite", "elsewhere/keep", "elsewhere/keep"],
  ["strip in/sub/a.zip -o link", "elsewhere/new", "elsewhere/new"],
  ["strip -r in -o link", "elsewhere", "elsewhere/sub/a.zip"],
  ["strip link/a.zip", "in/sub", "in/sub/a.clean.zip"],
])("%s follows the link that was typed, to %s", (line, target, result) => {
  const { zipfork, read } = withLink("link", target);
  expect([zipfork(line).status, namesIn(read(result))]).toEqual([0, ["d/f"]]);
});

test("an archive with a link can be unpacked again", () => {
  const { zipfork } = workspace({ "a.zip": zip([["link", "f", { mode: SYMLINK }]]) });
  expect([zipfork("unzip a.zip").status, zipfork("unzip a.zip --overwrite").status]).toEqual([0, 0]);
});

test("a named file's sidecar is not removed through a link", () => {
  const { zipfork, read } = withLink("in/__MACOSX", "elsewhere", { "elsewhere/dir/._f": HEADER });
  expect(zipfork("strip -i in/dir/f")).toMatchObject({ status: 2, err: expect.stringContaining("is a link") });
  expect(read("elsewhere/dir/._f")).toEqual(HEADER);
});
