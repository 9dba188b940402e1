import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { audit, list, open, strip, toBytes } from "../../src/index.js";
import * as nodeEntry from "../../src/node/index.js";
import { all } from "../support/library.js";
import { run, scratch } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

test("the API report is current; `npm run api` renews it", () => {
  const folder = scratch();
  expect(run("node_modules/.bin/tsx", ["scripts/api-report.ts", folder]).status).toBe(0);
  expect(readFileSync("docs/zipfork.api.md", "utf8")).toBe(readFileSync(`${folder}/zipfork.api.md`, "utf8"));
});

// A declaration repeats a destructured parameter, so one that names an `@internal` member breaks every user's build.
test("a program compiles against the declarations, which are checked too", { timeout: 120_000 }, () => {
  const flags = "--ignoreConfig --noEmit --strict --target es2022 --types node --module node16".split(" ");
  const sources = ["typed", "errors"].map((name) => `test/project/consumers/${name}.ts`);
  expect(run("node_modules/.bin/tsc", [...flags, ...sources])).toMatchObject({ status: 0, out: "" });
});

test("every exported value is in the manual's table, and the other way round", () => {
  const [, section] = /^## The API$(.*?)^## /ms.exec(readFileSync("docs/library.md", "utf8"));
  const documented = [...section.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) => cell.match(/\w+/g));
  expect(documented.sort()).toEqual(Object.keys(nodeEntry).sort());
});

test.each(["parseAppleFile, writeAppleFile, readMetadata", "parseResourceFork, writeResourceFork"])(
  "%s bundle without the rest",
  async (names) => {
    const stdin = { contents: `export { ${names} } from "./dist/lib/index.js"`, resolveDir: "." };
    const { metafile } = await build({ stdin, bundle: true, format: "esm", write: false, metafile: true });
    const used = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
      ([, { bytesInOutput }]) => bytesInOutput > 0,
    );
    expect(
      used.map(([path]) => path).filter((path) => !/^dist\/lib\/(base\/|formats\/|index|exports-)/.test(path)),
    ).toEqual([]);
    // The core of `formats` is one file, of which they need a part.
    expect(used.reduce((sum, [, { bytesInOutput }]) => sum + bytesInOutput, 0)).toBeLessThan(50_000);
  },
);

const INPUT = zip(Array.from({ length: 3000 }, (_, at) => pair(`f${at}`)).flat());

test("an array, a buffer, a Blob and a Source are all inputs, and a path is explained", async () => {
  const source = { size: INPUT.length, read: async (offset, length) => INPUT.slice(offset, offset + length) };
  for (const input of [INPUT, INPUT.buffer, new Blob([INPUT]), source])
    expect(await all(list(await open(input)))).toHaveLength(3000);
  await expect(open("a.zip")).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringContaining("zipfork/node"),
  });
});

test("progress is reported, and a signal stops the work with its reason", async () => {
  const stages = new Set();
  const archive = await open(INPUT, { onProgress: ({ stage }) => stages.add(stage) });
  await toBytes((sink) => strip(archive, sink));
  expect([...stages]).toEqual(["reading", "writing"]);

  const controller = new AbortController();
  const stopped = await open(INPUT, { signal: controller.signal, onProgress: () => controller.abort("enough") });
  await expect(all(audit(stopped))).rejects.toBe("enough");
});
