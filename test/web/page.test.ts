import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect } from "vitest";
import { CLIPPING, finderInfo, HEADER, header, PRIVATE_HEADER, plist, WHERE_FROMS } from "../support/apple.js";
import { bytes, resourceFork } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { sampleResources } from "../support/resources.js";
import { serve } from "../support/serve.js";
import { testWith } from "../support/tools.js";
import { contentsOf, pair, zip } from "../support/zip.js";
import { newPage } from "./browser.js";

const test = testWith("chromium");
const MIXED = zip([...pair("d/report.pdf", PRIVATE_HEADER), ...pair("d/note", CLIPPING, ""), ["d/.DS_Store", "x"]]);

let server = null;
beforeAll(async () => {
  server = await serve();
});
afterAll(() => server.stop());

async function pageWith(files, options = {}) {
  const page = await newPage(server.url, options);
  await page.goto(server.url);
  const chosen = Object.entries(files).map(([name, data]) => ({ name, mimeType: "", buffer: Buffer.from(data) }));
  if (chosen.length > 0) await page.setInputFiles("#picker", chosen);
  return page;
}

async function textOf(page, selector) {
  await page.waitForSelector(selector);
  return page.textContent(selector);
}

async function download(page, ...buttons) {
  const started = page.waitForEvent("download");
  for (const name of buttons) await page.getByRole("button", { name }).click();
  const file = await started;
  return { name: file.suggestedFilename(), data: bytes(readFileSync(await file.path())) };
}

const chosenRow = (page) => page.textContent("[role=treeitem][aria-selected=true] .name");

test("the server gives the page's files and nothing else", async () => {
  const status = async (path, options) => (await fetch(server.url + path, options)).status;
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect([await status(""), await status("..%2fcli/main.cjs"), await status("", { method: "POST" })]).toEqual([
    200, 404, 405,
  ]);
  expect(workspace().zipfork(["web", "--port", new URL(server.url).port])).toMatchObject({
    status: 2,
    err: expect.stringContaining("in use"),
  });
});

test("the sample says what matters first", async () => {
  const page = await pageWith({});
  await page.getByRole("button", { name: "Try the sample" }).click();
  expect(await textOf(page, "#headline")).toBe(
    "1 download address, 3 files that need their Mac metadata, 2 junk entries",
  );
});

test("neither the page nor its worker may connect, even to their own server", async () => {
  const page = await pageWith({ "a.zip": MIXED });
  await page.waitForSelector("#headline");
  const attempt = (url) =>
    fetch(url).then(
      () => "connected",
      () => "blocked",
    );
  expect([await page.evaluate(attempt, server.url), await page.workers()[0].evaluate(attempt, server.url)]).toEqual([
    "blocked",
    "blocked",
  ]);
});

test("the guard names the file, and each choice gives what the command gives", async () => {
  const { zipfork } = workspace({ "a.zip": MIXED });
  const page = await pageWith({ "a.zip": MIXED });
  expect(await download(page, "Cleaned copy", "Remove it all")).toEqual({
    name: "a.clean.zip",
    data: bytes(zipfork("strip --force a.zip -o -").bytes),
  });
  expect(await page.textContent("#losses")).toContain("d/note");
  // The browser has another deflater, so new entries are compared by their contents.
  for (const [buttons, line] of [
    [["Cleaned copy", "Keep content"], "strip --keep content"],
    [["Cleaned copy", "Recover it"], "recover"],
    [["Scrubbed copy"], "strip --only private"],
    [["AppleSingle"], "merge"],
    [["MacBinary"], "merge --format macbinary"],
    [["Recovered files"], "recover"],
  ]) {
    expect(contentsOf((await download(page, ...buttons)).data), line).toEqual(
      contentsOf(zipfork(`${line} a.zip -o -`).bytes),
    );
  }
  expect((await download(page, "Report")).data).toEqual(bytes(zipfork("audit a.zip --html -").bytes));
});

test("icons, pictures, sounds, text and fonts have previews", async () => {
  const fork = resourceFork(sampleResources().filter(({ id }) => id !== 131));
  const page = await pageWith({ "a.zip": zip(pair("a", header({ fork, finder: finderInfo("rsrcRSED") }), "")) });
  expect(await textOf(page, "#details dl")).toContain("RSED");
  await page.waitForFunction(
    () =>
      [...document.images].every((image) => image.naturalWidth > 0) && document.querySelector("audio").readyState > 0,
  );
  for (const selector of ["figure.icon img", "figure.picture img", "figure.font img", "figure.text pre"])
    expect(await page.locator(selector).count()).toBeGreaterThan(0);
});

test("a loose header finds its data, and each archive is an input of its own", async () => {
  const page = await pageWith({ "one.zip": MIXED, note: bytes("data"), "._note": CLIPPING });
  await page.getByRole("button", { name: "2 files" }).click();
  await page.waitForSelector("#details h2:text-is('note')");
  expect(await page.textContent("#details")).toMatch(/café.*Data4 B/s);
});

test("a dropped file is opened", async () => {
  const page = await pageWith({});
  await page.evaluate(
    (data) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(data)], "dropped.zip"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    [...MIXED],
  );
  expect(await textOf(page, "#subject")).toContain("dropped.zip");
});

test("a bad file gets the command's message, and one that is cut short can be salvaged", async () => {
  const files = { "a.zip": MIXED.subarray(0, -99) };
  const page = await pageWith(files);
  expect(`error: ${await textOf(page, "#problem-text")}\n`).toBe(workspace(files).zipfork("list a.zip").err);
  await page.getByRole("button", { name: "Read what is there" }).click();
  expect(await textOf(page, "#count")).toBe("3 files");
});

testWith("chromium", "7zz")("a password unlocks AES, and Deflate64 is read", async () => {
  const { tool, read } = workspace({ a: "x", "._a": PRIVATE_HEADER });
  tool("7zz", ["a", "-tzip", "-mem=AES256", "-mm=Deflate64", "-psecret", "z.zip", "a", "._a"]);
  const page = await pageWith({ "z.zip": read("z.zip") });
  await page.getByLabel("Password").fill("secret");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#headline:has-text('download address')");
  expect(await page.isHidden("#unlock")).toBe(true);
});

const MARKUP = zip([
  ...pair("<img src=x onerror=alert(1)>.txt"),
  ...pair("\x1b[31m\u202e<b>", header({ xattrs: { [WHERE_FROMS]: plist(["javascript:alert(1)"]) } })),
]);

test("text from an archive stays text in the page", async () => {
  const page = await pageWith({ "<i>.zip": MARKUP });
  await page.waitForSelector("#details h2");
  expect(await page.locator("#tree .name").allTextContents()).toEqual(
    expect.arrayContaining(["<img src=x onerror=alert(1)>.txt", "\\x1b[31m\\u202e<b>"]),
  );
  expect(await page.locator("#result :is(img, i, a, #tree b)").count()).toBe(0);
});

test("text from an archive stays text in the report, whose table filters past its first page", async () => {
  const many = zip(
    Array.from({ length: 700 }, (_, at) =>
      pair(at === 699 ? "</script><img src=x onerror=alert(1)>" : `f${at}`),
    ).flat(),
  );
  const { zipfork, path } = workspace({ "a.zip": MARKUP, "b.zip": many });
  zipfork("audit a.zip b.zip --html r.html");
  const page = await newPage("file:");
  await page.goto(`file://${path("r.html")}`);
  await page.getByLabel("Filter the findings").fill("onerror");
  expect([await page.textContent("#status"), await page.locator("img, a").count()]).toEqual(["2 of 2 shown", 0]);
  expect(await page.textContent("#rows")).toContain("</script><img src=x onerror=alert(1)>");
});

test("60,000 entries make few rows, and the tree works by keyboard and by search", async () => {
  const entries = Array.from({ length: 30_000 }, (_, at) =>
    pair(`top/part ${Math.floor(at / 10_000)}/file ${at}`, HEADER, ""),
  ).flat();
  const page = await pageWith({ "a.zip": zip(entries) });
  expect(await textOf(page, "#count")).toBe("30,000 files");
  expect(await page.getByRole("treeitem").count()).toBeLessThan(60);
  await page.getByRole("tree").focus();
  const visited = [];
  for (const key of ["ArrowDown", "ArrowLeft", "End", "ArrowRight", "End", "Home"]) {
    await page.keyboard.press(key);
    visited.push(await chosenRow(page));
  }
  expect(visited).toEqual(["file 1", "part 0", "part 2", "part 2", "file 29999", "top"]);
  await page.getByLabel("Search the paths").fill("FILE 12345");
  expect(await page.locator("#tree .name").allTextContents()).toEqual(["top/part 1/file 12345"]);

  await page.getByRole("button", { name: "AppleSingle" }).click();
  await page.locator("#cancel").click();
  expect(await textOf(page, "#outcome")).toBe("Cancelled.");
});

test("it fits a phone, and follows dark mode", async () => {
  const page = await pageWith({ "a.zip": MIXED }, { viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  await page.waitForSelector("#details h2");
  const [width, background] = await page.evaluate(() => [
    document.documentElement.scrollWidth,
    getComputedStyle(document.body).backgroundColor,
  ]);
  expect([width, Math.max(...background.match(/\d+/g)) < 60]).toEqual([340, true]);
});
