import axe from "axe-core";
import { expect } from "vitest";
import { testWith } from "../support/tools.js";
import { choose, download, pageWith, press } from "./browser.js";
import { MIXED, STUFFIT } from "./inputs.js";

for (const [colorScheme, width] of [
  ["light", 1200],
  ["dark", 390],
]) {
  testWith("chromium")(`axe-core finds no fault in the ${colorScheme} scheme, ${width} px wide`, async () => {
    const page = await pageWith({}, { colorScheme, viewport: { width, height: 900 } });
    await page.evaluate(axe.source);
    const check = async (state) => {
      const { violations, passes } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
      expect(
        violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
        state,
      ).toEqual([]);
      expect(
        passes.map(({ id }) => id),
        state,
      ).toContain("color-contrast");
    };
    await check("start");

    await press(page, "Try the sample");
    await page.waitForSelector("#details figure");
    for (const summary of await page.locator("#found:not([open]) > summary").all()) await summary.click();
    await page.locator("#findings summary").first().click();
    await download(page, "Scrubbed copy");
    await check("result");

    await press(page, "Cleaned copy");
    await press(page, "I accept");
    await check("dialog");

    await choose(page, { "a.sit": STUFFIT, "b.zip": MIXED });
    await page.waitForSelector("#problem");
    await check("several inputs, and a problem");
  });
}
