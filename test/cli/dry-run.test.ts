import { expect, test } from "vitest";
import { IS_ROOT, userWorkspace } from "../node/as-user.js";
import { CLIPPING, HEADER } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { namesIn, pair, zip } from "../support/zip.js";

const DIRTY = zip(pair("f"));
const FILES = { "d/a.zip": DIRTY, "d/font.zip": zip(pair("f", CLIPPING, "")), "in/f": "x", "in/._f": HEADER };

test.each([
  ["strip d/a.zip", ":", 0],
  ["strip d/a.zip -o new/deep/b.zip", ":", 0],
  ["strip -i d/a.zip", ":", 0],
  ["strip in -o d", ":", 0],
  ["strip d/a.zip", "touch d/a.clean.zip", 2],
  ["fix d/a.zip", "touch d/a.fixed.zip", 2],
  ["strip d/a.zip --overwrite", "ln -s ../in/f d/a.clean.zip", 2],
  ["strip d/a.zip", "cp in/._f d/._a.clean.zip", 2],
  ["strip d/a.zip -o d/a.zip --overwrite", ":", 2],
  ["strip d/a.zip -o in/f/b.zip", ":", 2],
  ["strip d/a.zip", "chmod 555 d", 2],
  ["strip -i d/a.zip", "chmod 555 d", 2],
  ["strip -i -r in", "chmod 555 in", 2],
  ["strip in", "mkdir in.clean; touch in.clean/f", 2],
  ["strip in -o d/new", "chmod 555 d", 2],
  ["strip in", "chmod 000 in/f", 2],
  ["strip d/font.zip", "touch d/font.clean.zip", 3],
  ...(IS_ROOT ? [["strip -i d/a.zip", "chown 0 d/a.zip", 3]] : []),
])("%s after `%s` exits with %i, and so does its dry run", (line, setup, status) => {
  const { zipfork, shell } = userWorkspace(FILES);
  const listing = () => shell("find . -printf '%p %s %m\n' | sort").out;
  shell(setup);
  const before = listing();
  expect([zipfork(`${line} -n`).status, listing(), zipfork(line).status]).toEqual([status, before, status]);
  shell("chmod -R u+rwX .");
});

test("the leftover of a killed run is named, and is no input", () => {
  const { zipfork, read } = workspace({
    "k/.zipfork-2-abcdefgh.tmp": DIRTY.subarray(0, 60),
    "k/.zipfork-3-abcdefgh.tmp/a.zip": DIRTY,
    "k/f": "x",
  });
  for (const line of ["strip --check -r k", "unzip -r k", "audit -r k", "pack k -o k.zip"]) {
    const { status, err } = zipfork(line);
    expect([line, status, err.match(/leftover.*safe to delete/g)?.length]).toEqual([line, 0, 2]);
  }
  expect(namesIn(read("k.zip"))).toEqual(["f"]);
});

test.each([
  ["doc.txt.meta.json", "--also sidecars"],
  ["._doc.txt", "--also sidecars"],
])("the output for a named %s is called after its file", (named, flags) => {
  const { zipfork, text } = workspace({ "a.zip": zip(pair("doc.txt", HEADER, "data")) });
  zipfork(`extract a.zip -o . --layout ${named.startsWith("._") ? "appledouble" : "rsrc"}`);
  expect([zipfork(`strip ${named} ${flags}`).status, text("doc.clean.txt")]).toEqual([0, "data"]);
});
