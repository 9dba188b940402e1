import { readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { tree } from "../support/cli.js";

const CORE = ["base", "formats", "zip", "tar", "archive", "ops"];
const MAY_IMPORT = {
  base: [],
  formats: ["base"],
  zip: ["base"],
  tar: ["base"],
  archive: ["base", "formats", "zip", "tar"],
  ops: ["base", "formats", "zip", "tar", "archive"],
  "index.ts": CORE,
  node: [...CORE, "index.js"],
  cli: ["index.js", "node/index.js"],
  web: ["index.js", "../zips"],
};
const MAY_USE_NODE = ["node", "cli"];

test.each(tree("src").filter((path) => path.endsWith(".ts")))("%s imports only what its layer may", (path) => {
  const [layer] = path.split("/");
  const source = readFileSync(`src/${path}`, "utf8");
  const isAllowed = (specifier) => {
    if (!specifier.startsWith(".")) return MAY_USE_NODE.includes(layer) || !specifier.startsWith("node:");
    const target = posix.join(posix.dirname(path), specifier);
    return [layer, ...MAY_IMPORT[layer]].some((allowed) => target === allowed || target.startsWith(`${allowed}/`));
  };
  expect(
    ts
      .preProcessFile(source)
      .importedFiles.map(({ fileName }) => fileName)
      .filter((name) => !isAllowed(name)),
  ).toEqual([]);
  if (!MAY_USE_NODE.includes(layer)) expect(source).not.toMatch(/\b(Buffer|process)\.\w/);
});
