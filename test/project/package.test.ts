import { readFileSync } from "node:fs";
import { publint } from "publint";
import { expect, test } from "vitest";

test("publint has nothing to say", async () => {
  expect((await publint({ pack: false, level: "warning" })).messages).toEqual([]);
});

test("nothing that users install has an install script", () => {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  expect(
    Object.keys(packages).filter((name) => name && packages[name].hasInstallScript && !packages[name].dev),
  ).toEqual([]);
});
