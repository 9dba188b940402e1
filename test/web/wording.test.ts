import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CONTROLS } from "../../src/web/controls.js";

test("each control that a message names is on the page", () => {
  const page = readFileSync("src/web/index.html", "utf8");
  expect(Object.values(CONTROLS).filter((label) => !page.includes(label.slice(1, -1)))).toEqual([]);
});
