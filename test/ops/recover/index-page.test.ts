import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { recover, toBytes } from "../../../src/index.js";
import { bytes, latin1, resourceFork, zeros } from "../../support/bytes.js";
import { zipped } from "../../support/documents.js";
import { using } from "../../support/library.js";
import { bitmapFont, fontFamily, resource, sound, type1Resources } from "../../support/resources.js";
import { zip } from "../../support/zip.js";

async function recovered(input, options) {
  let summary = null;
  const output = await toBytes(async (sink) => {
    summary = await using(input, {}, (archive) => recover(archive, sink, options));
  });
  const files = unzipSync(output);
  return { summary, names: Object.keys(files).sort(), page: latin1(files["index.html"] ?? []) };
}

const BLIP = resource("snd ", 1, sound());

test("the page keeps its name, whatever the sources are called", async () => {
  const { names, summary } = await recovered(zip([["INDEX.html", resourceFork([BLIP])]]));
  expect(names).toEqual([expect.stringMatching(/^INDEX.*\(2\).*\/snd 1\.wav$/), "index.html"]);
  expect(summary).toMatchObject({ index: "index.html", files: 2 });
});

test("raw files are listed too, and where nothing came out there is no page", async () => {
  const { page } = await recovered(zip([["a", resourceFork([BLIP])]]), { raw: true });
  expect(page).toContain('href="a/raw/snd%201.bin"');
  expect(await recovered(zip([["a", "plain"]]))).toMatchObject({ names: [], summary: { index: null, files: 0 } });
});

test("each icon is shown once, in the best of the images that came out", async () => {
  const sizes = { ics8: 256, "ICN#": 256, icl8: 1024, icl4: 512, "ich#": 576 };
  const family = Object.entries(sizes).map(([type, size]) => resource(type, 128, zeros(size)));
  const input = zip([["a", resourceFork([...family, resource("ICN#", 129, zeros(256))])]]);
  const shown = async (options) =>
    Array.from((await recovered(input, options)).page.matchAll(/<img src="a\/(.*?)"/g), ([, name]) => name);
  expect(await shown()).toEqual(["icl8%20128.png", "ICN%23%20129.png"]);
  expect(await shown({ types: ["ics8"] })).toEqual(["ics8%20128.png"]);
});

test("outline fonts come first, and a screen font is called one", async () => {
  const suitcase = resourceFork([resource("FOND", 1000, fontFamily()), resource("NFNT", 1000, bitmapFont())]);
  const { page } = await recovered(
    zip([
      ["Screen", suitcase],
      ["Printer", resourceFork(type1Resources())],
    ]),
  );
  expect(Array.from(page.matchAll(/<h3>(.*?font)</g), ([, heading]) => heading)).toEqual(["1 font", "1 screen font"]);
});

test("a program is marked as not whole, and a folder's icon is not", async () => {
  const notes = [resource("ICN#", -16455, zeros(256)), resource("NOTE", 1, bytes("by the icon's editor"))];
  const icon = await recovered(zipped("d/Icon\r", { fileType: "icon", data: bytes(), resources: notes }));
  expect([icon.summary.needMerge, icon.page.includes("keep the original")]).toEqual([[], false]);
  const program = await recovered(
    zipped("a", { fileType: "APPL", data: bytes(), resources: [resource("CODE", 0, zeros(4))] }),
  );
  expect(program.page).toContain("keep the original");
});
