import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { finderInfo, header, plist, WHERE_FROMS } from "../support/apple.js";
import { bytes, resourceFork } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { styledText, zipped } from "../support/documents.js";
import { bitmapFont, drawingSteps, picture } from "../support/resources.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";
import { choose, chosenRow, pageWith, textOf } from "./browser.js";
import { FONT_FORK } from "./inputs.js";

const test = testWith("chromium");
const from = (site) => header({ xattrs: { [WHERE_FROMS]: plist([`https://${site}.example/`]) } });

test("inner archives open in the tree, and each finding leads to its own file", async () => {
  const page = await pageWith({
    "a.zip": zip([
      ["wow", zip(pair("x", from("inner")))],
      ...pair("wow!/x", from("folder")),
      ...pair("Hey!/y", from("hey")),
    ]),
  });
  await page.locator("summary", { hasText: "3 download addresses" }).click();
  expect(await page.locator("#tree .name").allTextContents()).toEqual(["Hey!", "y", "wow!", "x", "wow", "x"]);
  for (const site of ["inner", "folder", "hey"]) {
    await page
      .locator("#findings li", { hasText: `${site}.example` })
      .getByRole("button")
      .click();
    await page.waitForSelector(`#details dd:has-text("${site}.example")`);
  }
});

test("search ignores accents, shows names first, and hands over to the results", async () => {
  const others = Array.from({ length: 400 }, (_, at) => [`a/file ${at}`, "x"]);
  const page = await pageWith({ "a.zip": zip([...others, ["jobs/2024/Résumé.pdf", "x"], ["jobs/resume notes", "x"]]) });
  const search = page.getByLabel("Search the files");
  for (const key of ["Enter", "ArrowDown"]) {
    await search.fill("resume");
    await search.press(key);
    expect([await chosenRow(page), await page.evaluate(() => document.activeElement.id)]).toEqual([
      "Résumé.pdf",
      "tree",
    ]);
  }
  expect(await page.locator("#tree :is(.name, .place)").allTextContents()).toEqual([
    "Résumé.pdf",
    "jobs/2024",
    "resume notes",
    "jobs",
  ]);

  await search.fill("file 377");
  await search.press("Enter");
  await search.fill("");
  const [row, tree] = [
    await page.locator("[aria-selected=true]").boundingBox(),
    await page.locator("#tree").boundingBox(),
  ];
  expect([await chosenRow(page), row.y >= tree.y, row.y + row.height <= tree.y + tree.height + 1]).toEqual([
    "file 377",
    true,
    true,
  ]);
});

test("drawings, styled text and a .dfont in an archive have previews, and a font's sample scrolls on a phone", async () => {
  const fork = resourceFork([
    { type: "PICT", id: 128, data: picture({ width: 40, height: 40, steps: drawingSteps() }) },
    { type: "NFNT", id: 128, data: bitmapFont() },
  ]);
  const page = await pageWith(
    { "a.zip": zip([...pair("a", header({ fork, finder: finderInfo("rsrcRSED") }), ""), ["b.dfont", FONT_FORK]]) },
    { viewport: { width: 390, height: 800 } },
  );
  await page.waitForFunction(() => document.querySelector("figure img[alt$='.svg']")?.naturalWidth > 0);
  expect(await page.$eval(".specimen", (sample) => getComputedStyle(sample).overflowX)).toBe("auto");
  await page.getByRole("treeitem", { name: "b.dfont" }).click();
  await page.waitForSelector("figure.font a[download$='.ttf']");
  expect(await page.evaluate(async () => (await [...document.fonts][0].loaded).status)).toBe("loaded");

  await choose(page, { "b.zip": zipped("Read Me", styledText()) });
  expect(await textOf(page, "figure.document pre")).not.toMatch(/^$|<\w/);
});

testWith("chromium", "ffmpeg")("a movie whose index is in its fork plays", async () => {
  const { tool, path } = workspace();
  tool("ffmpeg", [
    "-f",
    "lavfi",
    "-i",
    "color=size=32x32:duration=0.2",
    "-pix_fmt",
    "yuv420p",
    "-c:v",
    "libx264",
    "m.mov",
  ]);
  const whole = readFileSync(path("m.mov"));
  const index = whole.lastIndexOf("moov") - 4;
  const resources = [{ type: "moov", id: 128, data: bytes(whole.subarray(index)) }];
  const page = await pageWith({
    "a.zip": zipped("Clip", { fileType: "MooV", data: bytes(whole.subarray(0, index)), resources }),
  });
  await page.waitForFunction(() => document.querySelector("video")?.readyState > 0);
  expect(await page.$eval("video", (video) => video.videoWidth)).toBe(32);
});
