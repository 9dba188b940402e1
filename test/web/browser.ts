import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { findProgram } from "../support/tools.js";

let started = null;
afterAll(async () => (await started)?.close());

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
