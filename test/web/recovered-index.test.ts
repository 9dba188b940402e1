// The index.html of `recover`, opened from a disk as a user opens it.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { recover, writeFolder } from "../../src/node/index.js";
import { bytes, resourceFork, zeros } from "../support/bytes.js";
import { using } from "../support/library.js";
import { bitmapFont, picture, resource, sound } from "../support/resources.js";
import { findProgram, scratch, testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";

/** The test fails if the page asks for anything outside its folder, or if the browser complains of anything. */
async function indexOf(entries, options) {
  const folder = join(scratch(), "out");
  await using(zip(entries), {}, (archive) => writeFolder(folder, (target) => recover(archive, target)));
  const browser = await chromium.launch({ executablePath: findProgram("chromium") });
  const page = await browser.newPage(options);
  const faults = [];
  page.on(
    "request",
    (request) =>
      /^data:/.test(request.url()) ||
      request.url().startsWith(`${pathToFileURL(folder)}/`) ||
      faults.push(request.url()),
  );
  page.on("console", (message) => faults.push(message.text()));
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  await page.goto(`${pathToFileURL(folder)}/index.html`);
  return page;
}

const ODD = `<img src=x onerror=alert(1)> #1 50%25 'q' "r" & é) ?`;
const MARKUP = "</pre><script>alert(1)</script>";
const EVERYTHING = resourceFork([
  resource("PICT", 1, picture(), { name: "a#b%41" }),
  resource("ICN#", 1, zeros(256)),
  resource("snd ", 1, sound()),
  resource("NFNT", 1, bitmapFont()),
  resource("TEXT", 1, bytes(MARKUP)),
  resource("CODE", 1, zeros(4)),
]);

for (const [colorScheme, width] of [
  ["light", 1200],
  ["dark", 360],
]) {
  testWith("chromium")(
    `pictures, sounds and fonts load, and names stay text: ${colorScheme}, ${width} px`,
    async () => {
      const names = [ODD, "javascript:alert(1)", "long".repeat(50)];
      const page = await indexOf(
        names.map((name) => [name, EVERYTHING]),
        { colorScheme, viewport: { width, height: 3000 } },
      );
      expect(await page.locator("h2").allTextContents()).toEqual(names);
      expect(await page.locator("pre").allTextContents()).toEqual([MARKUP, MARKUP, MARKUP]);
      const seen = await page.evaluate(async () => {
        const all = (selector) => [...document.querySelectorAll(selector)];
        const hear = (audio) =>
          new Promise((resolve, reject) => {
            Object.assign(audio, {
              onloadedmetadata: () => resolve(audio.duration > 0),
              onerror: reject,
              preload: "metadata",
            }).load();
          });
        await Promise.all(all("img").map((image) => Object.assign(image, { loading: "eager" }).decode()));
        return {
          scripts: document.scripts.length,
          images: all("main img").map((image) => image.naturalWidth),
          sounds: await Promise.all(all("audio").map(hear)),
          fonts: await Promise.all([...document.fonts].map(async (font) => (await font.load()).status)),
          linksOut: all("a").filter(({ href }) => !href.startsWith(new URL(".", location.href).href)).length,
          overflow: document.documentElement.scrollWidth - innerWidth,
        };
      });
      expect(seen).toEqual({
        scripts: 0,
        images: [2, 32, 2, 32, 2, 32],
        sounds: [true, true, true],
        fonts: ["loaded", "loaded", "loaded"],
        linksOut: 0,
        overflow: 0,
      });
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
      expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    },
  );
}

testWith("chromium")("a page of many files loads only what is in sight", async () => {
  const many = Array.from({ length: 400 }, (_, id) => [
    resource("ICON", id, zeros(128)),
    resource("snd ", id, sound()),
  ]);
  const page = await indexOf([["a", resourceFork(many.flat())]]);
  await page.waitForFunction(() => document.images[0].naturalWidth > 0);
  const counts = await page.evaluate(() => ({
    images: document.images.length,
    loaded: [...document.images].filter((image) => image.naturalWidth > 0).length,
    sounds: document.querySelectorAll('a[href$=".wav"]').length,
    fetched: [...document.querySelectorAll("audio")].filter((audio) => audio.readyState > 0).length,
  }));
  expect(counts).toMatchObject({ images: 400, sounds: 400, fetched: 0 });
  expect(counts.loaded).toBeLessThan(100);
});
