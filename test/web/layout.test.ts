import { expect } from "vitest";
import { header, plist, QUARANTINE } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";
import { openFold, pageWith } from "./browser.js";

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

  await page.getByLabel("Old names and text").focus();
  await page.keyboard.press("ArrowDown");
  await page.waitForSelector("#encoding:focus");
  expect(await page.inputValue("#encoding")).toBe("shift_jis");
});

test("findings are in plain words and the reader's dates, and show keys and ids only when asked", async () => {
  const xattrs = {
    // 0x65e5b7c0 is noon UTC on 4 March 2024.
    [QUARANTINE]: bytes("q/0081;65e5b7c0;Chrome;53284E62-0000-4000-8000-000000000000\0"),
    "com.apple.metadata:kMDItemAuthors": plist(["Ada"]),
    "org.example.mark": bytes("\x01\x02"),
  };
  const reader = { locale: "de-DE", timezoneId: "Europe/Berlin" };
  const page = await pageWith({ "a.zip": zip(pair("a.pdf", header({ xattrs }))) }, reader);
  await page.waitForSelector("#findings summary");
  for (const summary of await page.locator("#findings summary").all()) await summary.click();
  const text = await page.innerText(".lead");
  expect(text).toContain("Shows that it was downloaded with Chrome on 4. März 2024 um 13:00");
  expect(text).toContain("“Ada”");
  expect(text).not.toMatch(/quarantin|0081|53284E62|kMDItem|org\.example|0102/i);

  for (const box of await page.locator("#findings").getByLabel("Show technical details").all()) await box.check();
  expect(await page.innerText("#findings")).toMatch(/0081.*53284E62.*kMDItemAuthors.*org\.example\.mark/s);
});

test("no text is under 12 px, even with everything open", async () => {
  const page = await pageWith({}, PHONE);
  await page.click("#sample");
  await page.waitForSelector("#details figure");
  await openFold(page);
  const small = await page.$$eval("body *", (all) =>
    all.filter((one) => Number.parseFloat(getComputedStyle(one).fontSize) < 12).map((one) => one.outerHTML),
  );
  expect(small).toEqual([]);
});
