// Real DMGs that hdiutil made, against what 7-Zip reads from them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { latin1 } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { itemsOf } from "../support/library.js";
import { CORPUS, run, testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";

const test = testWith("corpus", "7zz");
const IMAGES = ["app-hfsplus.dmg", "hfsplus-adc.dmg", "hfsplus-lzfse.dmg", "hfsplus-zlib.dmg"];
/** 7-Zip gives a hard link as empty, and what it leads to under this name. */
const LINKED = { file_hardlink1: "[HFS+ Private Data]/iNode21", "testdir1/testfile1": "[HFS+ Private Data]/iNode21" };

test.each(IMAGES)("%s has the files, forks, attributes and links that 7-Zip finds", async (name) => {
  const image = join(CORPUS, "modern", name);
  const listing = run("7zz", ["l", "-ba", "-slt", "-sns", image]).out;
  const stored = Array.from(listing.matchAll(/^Path = [^/\n]+\/(.+)$/gm), ([, path]) => path);
  const read = (path) =>
    latin1(run("7zz", ["e", "-so", path.includes(":") ? "-sns" : "-sns-", image, `*/${path}`]).bytes);
  const paths = [];
  for (const { storedPath, kind, data, metadata } of await itemsOf(image)) {
    const path = storedPath.replaceAll(":", "_");
    paths.push(path);
    if (kind !== "directory") expect(latin1(data), path).toBe(read(LINKED[path] ?? path));
    for (const { name, bytes } of [...metadata.xattrs, { name: "rsrc", bytes: metadata.resourceFork }]) {
      if (bytes.length === 0) continue;
      paths.push(`${path}:${name}`);
      expect(latin1(bytes), `${path}:${name}`).toBe(read(`${path}:${name}`));
    }
  }
  expect(paths.sort()).toEqual(stored.filter((path) => !/HFS\+ Private|^\.journal/.test(path)).sort());
});

test.each(IMAGES)("%s opens with every command, inside a ZIP too", (name) => {
  const image = readFileSync(join(CORPUS, "modern", name));
  const { zipfork, tree } = workspace({ "a.dmg": image, "b.zip": zip([["a.dmg", image]]) });
  for (const input of ["a.dmg", "b.zip"]) {
    const writers = ["unzip", "extract", "merge", "recover"].map((command) => `${command} -o ${command}-${input[0]}`);
    for (const command of ["list", "show", "check", "strip --check", "audit --only download-url", ...writers]) {
      const { status, err } = zipfork(`${command} --nested ${input}`);
      expect(status, `${command} ${input}: ${err}`).toBe(0);
    }
  }
  expect(zipfork("pack a.dmg -o packed.zip").status).toBe(0);
  expect(tree("unzip-b")).toHaveLength(tree("unzip-a").length);
});
