import { statSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { MODIFIED, zip } from "../support/zip.js";

const LIBRARY = resolve("dist/lib/node/index.js");
const NAMES = Array.from({ length: 4000 }, (_, at) => `f${at}`);
const INPUT = zip(NAMES.map((name) => [name, name, { mode: 0o100666, method: 0 }]));
const PROGRAM = `
import { extract, open, writeFolder } from ${JSON.stringify(LIBRARY)};
open("a.zip").then((archive) => writeFolder("out", (folder) => extract(archive, folder)));`;

function expectEveryFile({ tree, text, path }) {
  expect(tree("out").length).toBe(NAMES.length);
  const isRight = (name) => {
    const { mode, mtimeMs } = statSync(path(`out/${name}`));
    return text(`out/${name}`) === name && mode === 0o100666 && mtimeMs === MODIFIED * 1000;
  };
  expect(NAMES.filter((name) => !isRight(name))).toEqual([]);
}

test("many small files keep their bytes, modes and times, whichever thread writes them", () => {
  const space = workspace({ "a.zip": INPUT });
  expect(space.zipfork("extract -q a.zip -o out")).toMatchObject({ status: 0, err: "" });
  expectEveryFile(space);
});

test("the library writes them too from a user's bundle, which lacks the worker's file", async () => {
  const space = workspace({ "a.zip": INPUT, "program.mjs": PROGRAM });
  const entryPoints = [space.path("program.mjs")];
  const outfile = space.path("bundle.cjs");
  await build({ entryPoints, outfile, bundle: true, platform: "node", logLevel: "error" });
  expect(space.tool(process.execPath, [outfile])).toMatchObject({ status: 0, err: "" });
  expectEveryFile(space);
});
