import { readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { tree } from "../support/cli.js";

// Outside `containers`, a container is known only through the files at the top of that folder, and the list of files.
const CONTAINER_SEAM = /^containers\/([^/]+|files\/.*)$/;
const CORE = ["base", "formats", "resources", CONTAINER_SEAM, "archive", "ops", "present"];
const MAY_IMPORT = {
  base: [],
  formats: ["base"],
  resources: ["base", "formats"],
  containers: ["base", "formats"],
  archive: CORE.slice(0, 4),
  ops: CORE.slice(0, 5),
  present: CORE.slice(0, 6),
  api: CORE,
  "index.ts": [...CORE, "api"],
  node: [...CORE, "api", "index.ts"],
  cli: ["index.ts", "node/index.ts", "node/for-command.ts", "node/input/arguments.ts", "api/options.ts", "present"],
  web: ["index.ts", "present", "../zips"],
};
const MAY_USE_NODE = ["node", "cli"];

const SOURCES = new Map(
  tree("src")
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path, readFileSync(`src/${path}`, "utf8")]),
);

/** Packages by their names, and our own files by their paths in `src`. */
const IMPORTS = new Map(
  [...SOURCES].map(([path, source]) => [
    path,
    ts.preProcessFile(source).importedFiles.map(({ fileName }) => ({
      isOurs: fileName.startsWith("."),
      target: fileName.startsWith(".") ? posix.join(posix.dirname(path), fileName).replace(/\.js$/, ".ts") : fileName,
    })),
  ]),
);

test.each([...SOURCES.keys()])("%s imports only what its layer may", (path) => {
  const [layer] = path.split("/");
  const isAllowed = ({ isOurs, target }) =>
    isOurs
      ? [layer, ...MAY_IMPORT[layer]].some((allowed) =>
          allowed instanceof RegExp ? allowed.test(target) : target === allowed || target.startsWith(`${allowed}/`),
        )
      : MAY_USE_NODE.includes(layer) || !target.startsWith("node:");
  expect(IMPORTS.get(path).filter((one) => !isAllowed(one))).toEqual([]);
  if (!MAY_USE_NODE.includes(layer)) expect(SOURCES.get(path)).not.toMatch(/\b(Buffer|process)\.\w/);
});

test("no file imports itself, directly or through others", () => {
  const finished = new Set();
  const cycles = [];
  const visit = (path, trail) => {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(" → "));
    if (trail.includes(path) || finished.has(path)) return;
    for (const { target } of IMPORTS.get(path) ?? []) visit(target, [...trail, path]);
    finished.add(path);
  };
  for (const path of SOURCES.keys()) visit(path, []);
  expect(cycles).toEqual([]);
});
