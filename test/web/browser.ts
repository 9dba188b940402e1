import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { bytes } from "../support/bytes.js";
import { serve } from "../support/serve.js";
import { findProgram } from "../support/tools.js";

let started = null;
export let server = null;
beforeAll(async () => {
  server = await serve();
});
afterAll(async () => {
  server.stop();
  await (await started)?.close();
});

/** A page that fails its test on any error, pop-up or request that leaves `allowed`. */
export async function newPage(allowed, options = {}) {
  started ??= chromium.launch({ executablePath: findProgram("chromium") });
  const page = await (await started).newPage(options);
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  await page.route("**/*", (route) => {
    if ([allowed, `blob:${allowed}`].some((start) => route.request().url().startsWith(start))) return route.continue();
    faults.push(route.request().url());
    return route.abort();
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return page;
}

/** `files` is an object, or pairs where names repeat. */
export function choose(page, files) {
  const pairs = Array.isArray(files) ? files : Object.entries(files);
  return page.setInputFiles(
    "#picker",
    pairs.map(([name, data]) => ({ name, mimeType: "", buffer: Buffer.from(data) })),
  );
}

export async function pageWith(files, options = {}) {
  const page = await newPage(server.url, options);
  await page.goto(server.url);
  if (Object.keys(files).length > 0) await choose(page, files);
  return page;
}

export function drop(page, files) {
  return page.evaluate(
    (pairs) => {
      const dataTransfer = new DataTransfer();
      for (const [name, data] of pairs) dataTransfer.items.add(new File([new Uint8Array(data)], name));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    Object.entries(files).map(([name, data]) => [name, [...data]]),
  );
}

/** Drags a real folder onto the page. */
export async function dropFolder(page, path) {
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"])
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 200,
      y: 100,
      data: { items: [], files: [path], dragOperationsMask: 1 },
    });
}

export async function textOf(page, selector) {
  return (await page.waitForSelector(selector)).textContent();
}

export const outcomeOf = (page) => textOf(page, ".outcome:not(:empty)");
export const chosenRow = (page) => page.textContent("[role=treeitem][aria-selected=true] .name");

/** Shows every download and option. The click is not the mouse's, which could count as half of a double click. */
export async function openFold(page) {
  await page.$eval("#fold", (fold) => fold.ariaExpanded === "true" || fold.click());
}

/** Presses the button, or ticks the box, whose name starts with `name`, wherever the fold has it. */
export async function press(page, name) {
  await openFold(page);
  const start = { name: new RegExp(`^${name.replace(/[.()]/g, "\\$&")}`) };
  return page.getByRole("button", start).or(page.getByRole("checkbox", start)).first().click();
}

export async function download(page, ...controls) {
  const started = page.waitForEvent("download");
  for (const name of controls) await press(page, name);
  const file = await started;
  return { name: file.suggestedFilename(), data: bytes(readFileSync(await file.path())) };
}
