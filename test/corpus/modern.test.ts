// Every real disk image and installer opens or is named, and what 7-Zip reads for us has the bytes that others get.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { latin1 } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { itemsOf, listed } from "../support/library.js";
import { CORPUS, testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";

const test = testWith("corpus", "7zz", "bsdtar");
const pathOf = (name) => join(CORPUS, "modern", name);

const FORMATS = {
  "apfs-lzma-installer.dmg": "apfs",
  "apfs-zlib.dmg": "apfs",
  "app-hfsplus.dmg": "hfs+",
  "apple-extensions.iso": "iso-9660",
  "encrypted.dmg": "encrypted-dmg",
  "hfsplus-adc.dmg": "hfs+",
  "hfsplus-lzfse.dmg": "hfs+",
  "hfsplus-zlib.dmg": "hfs+",
  "installer.pkg": "pkg",
  "newc.cpio": "cpio",
  "odc.cpio": "cpio",
  "one-file.xar": "xar",
};

test("each file opens, or is named, under a name that says nothing", async () => {
  const found = {};
  for (const name of readdirSync(pathOf(""))) {
    const input = zip([["x", readFileSync(pathOf(name))]]);
    const { records, diagnostics } = await listed(input, { all: true, nested: true, unar: true, hash: "md5" });
    found[name] = records[0].format;
    expect([records[0].opened, records.length > 1], name).toEqual(Array(2).fill(name !== "encrypted.dmg"));
    expect(
      diagnostics.filter(({ severity }) => severity === "error"),
      name,
    ).toEqual([]);
  }
  expect(found).toMatchObject(FORMATS);
});

test.each([
  ["apfs-lzma-installer.dmg", "7zz", ["x", "-sns"]],
  ["apfs-zlib.dmg", "7zz", ["x", "-sns"]],
  ["apple-extensions.iso", "bsdtar", ["-xf"]],
])("%s has the files and attributes that %s unpacks", async (name, program, flags) => {
  const { tool, tree, read } = workspace();
  expect(tool(program, [...flags, pathOf(name)]).status).toBe(0);
  const ours = {};
  for (const { path, kind, data, metadata } of await itemsOf(pathOf(name), { unar: true })) {
    if (kind === "file") ours[path] = latin1(data);
    for (const xattr of metadata?.xattrs ?? []) ours[`${path}:${xattr.name}`] = latin1(xattr.bytes);
  }
  expect(ours).toEqual(Object.fromEntries(tree().map((path) => [path, latin1(read(path))])));
});

test("an attribute that 7-Zip unpacks as a file pairs with its data", async () => {
  const { tool, folder } = workspace();
  tool("7zz", ["x", "-sns", pathOf("apfs-lzma-installer.dmg")]);
  expect((await listed(folder)).records).toMatchObject([
    { path: "SparkleTestCodeSignApp.pkg", xattrs: [{ name: "com.apple.macl", size: 72 }] },
  ]);
});

test("an APFS image opens down to the payload of its installer, and says what it lacks", async () => {
  const { records, diagnostics } = await listed(pathOf("apfs-lzma-installer.dmg"), {
    all: true,
    nested: true,
    unar: true,
  });
  expect(records.filter(({ path }) => path.includes("Payload!/")).length).toBeGreaterThan(0);
  expect(new Set(records.map(({ volume }) => volume))).toEqual(new Set(["SparkleTest"]));
  expect(diagnostics.map(({ code }) => code)).toContain("disk.not-given");
});
