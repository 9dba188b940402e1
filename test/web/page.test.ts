import { expect } from "vitest";
import { CLIPPING, finderInfo, HEADER, header, plist, WHERE_FROMS } from "../support/apple.js";
import { bytes, resourceFork } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { sampleResources } from "../support/resources.js";
import { testWith } from "../support/tools.js";
import { contentsOf, pair, zip } from "../support/zip.js";
import { chosenRow, download, drop, newPage, outcomeOf, pageWith, press, server, textOf } from "./browser.js";
import { DOWNLOADED, MIXED } from "./inputs.js";

const test = testWith("chromium");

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
  expect([await textOf(page, "#headline"), await textOf(page, "#step")]).toEqual([
    "1 font and 2 other files will unzip as 0 bytes",
    "Get the content",
  ]);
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
  expect(await download(page, "Cleaned copy", "I accept", "Remove it all")).toEqual({
    name: "a.clean.zip",
    data: bytes(zipfork("strip --force a.zip -o -").bytes),
  });
  expect(await page.textContent("#losses")).toContain("d/note");
  // The browser has another deflater, so new entries are compared by their contents.
  for (const [buttons, line] of [
    [["Cleaned copy", "Keep content"], "strip --keep content"],
    [["Cleaned copy", "Recover it"], "recover"],
    [["Scrubbed copy"], "strip --only private"],
    [["Fixed copy", "Keep content"], "fix --keep content"],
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
  expect(await textOf(page, "#details .technical")).toContain("RSED");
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
  await drop(page, { "dropped.zip": MIXED });
  expect(await textOf(page, "#subject")).toContain("dropped.zip");
});

test("a file that is cut short can be salvaged", async () => {
  const files = { "a.zip": MIXED.subarray(0, -99) };
  const page = await pageWith(files);
  expect(await textOf(page, "#problem-text")).toMatch(/^a.zip: .*; press “Read what is there”$/);
  await page.getByRole("button", { name: "Read what is there" }).click();
  expect(await textOf(page, "#count")).toBe("3 files");
});

testWith("chromium", "7zz")(
  "a wrong password is said at the field, the right one unlocks AES, and a plain download says so",
  async () => {
    const { tool, read } = workspace({ a: "x", "._a": DOWNLOADED });
    tool("7zz", ["a", "-tzip", "-mem=AES256", "-mm=Deflate64", "-psecret", "z.zip", "a", "._a"]);
    const page = await pageWith({ "z.zip": read("z.zip") });
    await page.getByLabel("Password").fill("guess");
    await press(page, "Unlock");
    expect(await textOf(page, "#password-problem")).toBe("That password is wrong.");
    expect([await page.evaluate(() => document.activeElement.id), await page.isVisible("#tree")]).toEqual([
      "password",
      true,
    ]);

    await page.keyboard.type("secret");
    await page.keyboard.press("Enter");
    await page.waitForSelector("#headline:has-text('download address')");
    expect(await page.isHidden("#unlock")).toBe(true);
    await download(page, "Cleaned copy");
    expect(await outcomeOf(page)).not.toContain("not encrypted");
    await download(page, "AppleSingle");
    expect(await outcomeOf(page)).toContain("It is not encrypted");
  },
);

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
  await page.getByLabel("Search the files").fill("FILE 12345");
  expect(await page.locator("#tree .name").allTextContents()).toEqual(["file 12345"]);

  await page.evaluate(() => {
    globalThis.steps = [];
    const note = () =>
      steps.push([document.querySelector("#stage").textContent, document.querySelector("progress").position]);
    new MutationObserver(note).observe(document.querySelector("#working"), {
      subtree: true,
      childList: true,
      attributeFilter: ["value"],
    });
  });
  await download(page, "Scrubbed copy");
  const steps = await page.evaluate(() => globalThis.steps);
  expect(steps.map(([label]) => label)).toEqual(
    expect.arrayContaining(["Scrubbed copy: planning", "Scrubbed copy: writing"]),
  );
  expect(steps.filter(([label, share], at) => label === steps[at - 1]?.[0] && share < steps[at - 1][1])).toEqual([]);

  await press(page, "AppleSingle");
  await page.locator("#cancel").click();
  expect(await outcomeOf(page)).toBe("Cancelled. Nothing was downloaded.");
  await page.getByLabel("Old names and text").selectOption("shift_jis");
  await page.locator("#cancel").click();
  expect(await textOf(page, "#problem-text")).toBe("Cancelled. a.zip was not read.");
});

test("it fits a phone, with targets for fingers, and follows dark mode", async () => {
  const page = await pageWith({ "a.zip": MIXED }, { viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  await page.waitForSelector("#details h2");
  const [width, background] = await page.evaluate(() => [
    document.documentElement.scrollWidth,
    getComputedStyle(document.body).backgroundColor,
  ]);
  expect([width, Math.max(...background.match(/\d+/g)) < 60]).toEqual([340, true]);
  const small = await page.$$eval("button, select, summary, a, label:has(input), [type=search], .row", (targets) =>
    targets
      .filter((one) => one.checkVisibility() && one.getBoundingClientRect().height < 43.9)
      .map((one) => one.outerHTML),
  );
  expect(small).toEqual([]);
});
