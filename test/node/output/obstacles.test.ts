import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { extract, writeFolder } from "../../../src/node/index.js";
import { BLANK_FORK, CLIPPING, finderInfo, HEADER, header, TEXT_FORK } from "../../support/apple.js";
import { workspace } from "../../support/cli.js";
import { using } from "../../support/library.js";
import { afpInfo, finderDat, finderRecord } from "../../support/sidecars.js";
import { contentsOf, pair, SYMLINK, zip } from "../../support/zip.js";

describe("two inputs with one output", () => {
  const INPUTS = { "a/x.zip": zip(pair("a")), "b/x.zip": zip(pair("b")), "b/y.zip": zip(pair("b")) };

  test("are refused before anything is written", () => {
    const { zipfork, tree } = workspace(INPUTS);
    const { status, err } = zipfork("strip a/x.zip b/x.zip -o out/ --overwrite");
    expect([status, err, tree()]).toEqual([2, expect.stringContaining("would both be written"), Object.keys(INPUTS)]);
  });

  test("are noticed also where only the file system knows that two names are one", () => {
    const { zipfork, path, read } = workspace({ ...INPUTS, "out/x.zip": "old" });
    symlinkSync("x.zip", path("out/y.zip"));
    expect(zipfork("strip a/x.zip b/y.zip -o out/ --overwrite").status).toBe(2);
    expect(Object.keys(contentsOf(read("out/x.zip")))).toEqual(["a"]);
  });
});

describe("a stale sidecar", () => {
  const FILES = {
    "first.zip": zip(pair("D/DOC", header({ finder: finderInfo("BINAhack") }), "old")),
    "clipping.zip": zip(pair("D/DOC", CLIPPING, "old")),
    "second.zip": zip([["D/DOC", "new"]]),
  };

  test.each(["rsrc", "appledouble", "percent", "netatalk", "prodos", "msdos", "basilisk"])(
    "of the %s layout goes with --overwrite, and is named, unless it holds content",
    (layout) => {
      const { zipfork, tree, text } = workspace(FILES);
      zipfork(`extract first.zip -o out --layout ${layout}`);
      const sidecars = tree("out").filter((name) => name !== "D/DOC");
      const { status, err } = zipfork("extract -q second.zip -o out --overwrite");
      expect([status, tree("out"), sidecars.length > 0]).toEqual([0, ["D/DOC"], true]);
      for (const name of sidecars) expect(err).toContain(`${name}: removed`);

      zipfork(`extract clipping.zip -o kept --layout ${layout}`);
      const before = tree("kept");
      const refused = { status: 2, err: expect.stringContaining("holds content") };
      expect(zipfork("extract second.zip -o kept --overwrite")).toMatchObject(refused);
      expect([tree("kept"), text("kept/D/DOC")]).toEqual([before, "old"]);
    },
  );

  test.each(["D/._DOC", "__MACOSX/D/._DOC", "D/DOC.rsrc"])("%s is an obstacle without --overwrite", (sidecar) => {
    const { zipfork, tree } = workspace({ ...FILES, [`out/${sidecar}`]: CLIPPING });
    expect(zipfork("extract second.zip -o out")).toMatchObject({ status: 2, err: expect.stringContaining(sidecar) });
    expect(tree("out")).toEqual([sidecar]);
  });

  test("is not the user's own NAME.rsrc, however often NAME is written", () => {
    const { zipfork, read, write } = workspace({ ...FILES, "out/D/DOC.rsrc": TEXT_FORK });
    const warned = { status: 0, err: expect.stringContaining("DOC.rsrc: it stays") };
    for (const _ of [1, 2]) {
      expect(zipfork("unzip second.zip -d out --overwrite")).toMatchObject(warned);
      write("out/D/DOC", "edited");
    }
    expect(read("out/D/DOC.rsrc")).toEqual(TEXT_FORK);
  });

  test("goes although the new file has other metadata", () => {
    const { zipfork, tree } = workspace({ ...FILES, "third.zip": zip(pair("D/DOC", HEADER)) });
    zipfork("extract first.zip -o out --layout percent");
    expect(zipfork("extract third.zip -o out --overwrite").status).toBe(0);
    expect(tree("out")).toEqual(["D/DOC", "D/DOC.meta.json"]);
  });

  test("of a server or a DOS disk goes, but not a table that describes other files too", () => {
    const { zipfork, tree } = workspace({
      ...FILES,
      "out/D/@eaDir/DOC@SynoResource": HEADER,
      "out/D/DOC:AFP_AfpInfo": afpInfo("TEXTttxt"),
      "out/D/FINDER.DAT": finderDat(finderRecord("Doc", "DOC"), finderRecord("Other", "OTHER")),
      "out/D/RESOURCE.FRK/DOC": BLANK_FORK,
      "out/D/OTHER": "x",
    });
    expect(zipfork("extract second.zip -o out --overwrite").status).toBe(0);
    expect(tree("out")).toEqual(["D/DOC", "D/FINDER.DAT", "D/OTHER"]);
  });

  test("is not inherited by a single output either", () => {
    const { zipfork, tree } = workspace({ ...FILES, "out/._b.zip": HEADER });
    expect([zipfork("strip second.zip -o out/b.zip").status, tree("out")]).toEqual([2, ["._b.zip"]]);
    expect([zipfork("strip second.zip -o out/b.zip --overwrite").status, tree("out")]).toEqual([0, ["b.zip"]]);
  });

  test("is no file that only has a sidecar's name, belongs to another file or lies behind a link", () => {
    const others = {
      "out/D/%DOC": "notes",
      "out/D/DOC.ADF": CLIPPING,
      "out/D/DOC.TXT": "x",
      "elsewhere/DOC": TEXT_FORK,
    };
    const { zipfork, tree, path } = workspace({ ...FILES, ...others });
    symlinkSync("../../elsewhere", path("out/D/.rsrc"));
    expect(zipfork("extract second.zip -o out --overwrite").status).toBe(0);
    expect(tree()).toEqual(expect.arrayContaining(Object.keys(others)));
  });
});

describe("two runs into one folder at once", () => {
  const race = (path, ...inputs) =>
    Promise.allSettled(
      inputs.map((input) => using(input, {}, (archive) => writeFolder(path, (to) => extract(archive, to)))),
    );
  const holding = (text, ...names) => zip(names.map((name) => [name, text]));

  test.each([
    ["exists", { "out/keep": "x" }],
    ["is new", {}],
  ])("cannot both write the same names, where the folder %s", async (_, files) => {
    const { path, text } = workspace(files);
    const results = await race(path("out"), holding("0", "a", "b", "d/c"), holding("1", "a", "b", "d/c"));
    const winner = results.findIndex(({ status }) => status === "fulfilled");
    expect(results[1 - winner].reason).toMatchObject({ code: "output.exists" });
    expect(["a", "b", "d/c"].map((name) => text(`out/${name}`))).toEqual(Array(3).fill(`${winner}`));
  });

  test("both succeed with different names", async () => {
    const { path, tree } = workspace();
    const results = await race(path("out"), holding("0", "d/a"), holding("1", "d/b"));
    expect([results.map(({ status }) => status), tree()]).toEqual([
      ["fulfilled", "fulfilled"],
      ["out/d/a", "out/d/b"],
    ]);
  });
});

test("a link that cannot be made becomes a file, with a warning", () => {
  const { zipfork, text } = workspace({ "a.zip": zip([["link", "a\0b", { mode: SYMLINK }]]) });
  expect(zipfork("extract a.zip -o out")).toMatchObject({
    status: 0,
    err: expect.stringMatching(/warning.*link cannot be made/),
  });
  expect(text("out/link")).toBe("a\0b");
});
