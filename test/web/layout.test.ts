import { expect } from "vitest";
import { testWith } from "../support/tools.js";
import { pageWith } from "./browser.js";

const test = testWith("chromium");
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true };

test("on a phone three downloads show, the files start on the first screen, and the fold has the rest", async () => {
  const page = await pageWith({}, PHONE);
  await page.click("#sample");
  const preview = await (await page.waitForSelector("#details figure")).boundingBox();
  const shown = () => page.locator("#step, #downloads button, #options label").filter({ visible: true }).count();
  expect(await shown()).toBe(3);
  expect((await page.getByRole("treeitem").first().boundingBox()).y).toBeLessThan(PHONE.viewport.height - 44);
  expect(preview.y).toBeLessThan(1100);

  await page.getByRole("button", { name: "More downloads and options", expanded: false }).press("Enter");
  expect(await shown()).toBeGreaterThan(9);
  expect(await page.evaluate(() => document.activeElement.id)).toBe("fold");
});
