import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { TEXT_FORK } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { testWith } from "../support/tools.js";

testWith("lsar").each(["as", "bin", "hqx"])("an ordinary file gets codes and a fork in one .%s file", (extension) => {
  const { zipfork, tool } = workspace({ App: "code", resources: TEXT_FORK });
  const result = zipfork(`merge App --type APPL --creator DEM --fork resources -o App.${extension}`);
  expect([result.status, result.err]).toEqual([0, ""]);
  const { lsarContents } = JSON.parse(tool("lsar", ["-j", `App.${extension}`]).out);
  const code = (text) => Buffer.from(text).readUInt32BE();
  expect(
    lsarContents.map((fork) => [fork.XADFileName, fork.XADFileSize, fork.XADFileType, fork.XADFileCreator]).sort(),
  ).toEqual([4, TEXT_FORK.length].map((size) => ["App", size, code("APPL"), code("DEM ")]).sort());
});

test.each([
  ["merge two --type TEXT -o out", "only to one file"],
  ["merge two -o out.bin", "only one file"],
  ["merge two/a --type TOOLONG -o out.bin", "four Mac Roman"],
  ["merge two/a --fork missing -o out.bin", "missing cannot be read"],
  ["merge two/a --format binhex -o out.bin", "named as a MacBinary file"],
  ["merge two --format hfs -o out.zip", "named as a ZIP"],
  ["merge two/a two/b -o out.dsk", "for each input"],
])("%s is refused", (line, cause) => {
  const { zipfork, tree } = workspace({ "two/a": "a", "two/b": "b" });
  expect(zipfork(line)).toMatchObject({ status: 2, err: expect.stringContaining(cause) });
  expect(tree()).toEqual(["two/a", "two/b"]);
});

/** Two wrappers with one stem, and a loose file with its fork. */
function collection() {
  const space = workspace({ "in/Loose": "", "in/Loose.rsrc": TEXT_FORK, "in/old/keep": "" });
  for (const name of ["in/old/Game.bin", "in/Game.hqx"]) space.zipfork(`merge in/Loose --type APPL -o ${name}`);
  return space;
}

test("merge -r gives each input, and the loose files, a folder or a disk", () => {
  const { zipfork, tree } = collection();
  expect(zipfork("merge -r in -o out").status).toBe(0);
  expect(tree("out")).toEqual(["Game/Loose.as", "in/Loose.as", "in/old/keep", "old/Game/Loose.as"]);
  expect(zipfork("merge -r in --format hfs -o disks").status).toBe(0);
  expect(tree("disks")).toEqual(["Game.dsk", "in.dsk", "old/Game.dsk"]);
});

test("for recover, an argument that names a file is an input unless it matches an item", () => {
  const { zipfork, tree, write } = collection();
  const tops = (folder) => [...new Set(tree(folder).map((path) => path.split("/")[0]))];
  write("Loose", "a file with the name of an item");
  expect(zipfork("recover in/Game.hqx Loose -o one").status).toBe(0);
  expect(tops("one")).toContain("index.html");
  expect(zipfork("recover in/Game.hqx in/Loose -o both").status).toBe(0);
  expect(tops("both")).toEqual(["Game", "Loose"]);
});

test("recover --flat puts the files of every input straight in the output", () => {
  const { zipfork, tree } = collection();
  expect(zipfork("recover --flat in/Game.hqx in/old/Game.bin -o out --overwrite").status).toBe(0);
  expect(tree("out").filter((path) => path.includes("/"))).toEqual([]);
  expect(tree("out").filter((path) => path.endsWith(".txt"))).toHaveLength(2);
});

test("an input with nothing to recover gets its folder, though one before it failed", () => {
  const { zipfork, path } = workspace({ list: "missing.zip\nplain\n", "plain/a": "\0" });
  expect(zipfork("recover --files-from list -o out").status).toBe(2);
  expect([existsSync(path("out/missing")), existsSync(path("out/plain"))]).toEqual([false, true]);
});
