import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { HEADER } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { component, cpio, deb, xar } from "../support/installers.js";
import { testWith } from "../support/tools.js";
import { namesIn } from "../support/zip.js";
import { choose, download, pageWith } from "./browser.js";

const FILES = [
  ["._tool", HEADER],
  ["tool", "#!/bin/sh\n"],
];

testWith("chromium", "dpkg-deb")("the page cleans a Debian package, and gives the files of an installer", async () => {
  const page = await pageWith({ "a.deb": deb("a", FILES) });
  const { name, data } = await download(page, "Remove 1 junk");
  const { tool } = workspace({ [name]: data });
  expect(tool("dpkg-deb", ["-I", name, "md5sums"]).out).toMatch(/^\w{32} {2}tool\n$/);

  await choose(page, { "a.pkg": xar(component(gzipSync(cpio(FILES)))) });
  await page.waitForSelector('#subject:has-text("a.pkg")');
  expect(await page.textContent("#headline")).toBe("It has Mac metadata, which this page cannot remove");
  expect(namesIn((await download(page, "Get the files")).data)).toContainEqual(expect.stringMatching(/Payload\/tool$/));
});
