import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CONTROLS } from "../../src/web/controls.js";
import { inPageWords } from "../../src/web/worker/wording.js";
import { tree } from "../support/cli.js";

test("each control that a message names is on the page", () => {
  const page = readFileSync("src/web/index.html", "utf8");
  expect(Object.values(CONTROLS).filter((label) => !page.includes(label.slice(1, -1)))).toEqual([]);
});

test("no advice of the library reaches the page with a flag in it", () => {
  const advice = ["archive", "containers", "formats", "resources", "ops"]
    .flatMap((folder) => tree(`src/${folder}`).map((path) => `src/${folder}/${path}`))
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => readFileSync(path, "utf8").match(/; [^"`\n]*--[a-z][^"`\n]*(?=["`])/g) ?? []);
  expect(advice.length).toBeGreaterThan(10);
  expect(
    advice
      .map((text) => inPageWords(`it failed${text.replace(/\$\{.*?\}/g, "x")}`))
      .filter((text) => text.includes("--")),
  ).toEqual([]);
});
