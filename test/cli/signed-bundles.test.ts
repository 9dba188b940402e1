import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { jsonLines, workspace } from "../support/cli.js";
import { bag, within } from "../support/listed-packages.js";
import { DS_STORE, SIGNED_KINDS, sealedEntries, under } from "../support/signed-packages.js";
import { namesIn, pair, zip } from "../support/zip.js";

const DIRTY = zip(pair("a"));
const DATA = "r/My.app/Contents/Resources/data.zip";

function withBundle(kind = SIGNED_KINDS["Mac app"], folder = "r/") {
  const bundle = under(folder, sealedEntries(kind, { "Resources/data.zip": DIRTY }, { ".DS_Store": DS_STORE }));
  const space = workspace({ ...bundle, "r/other.zip": DIRTY, "r/.DS_Store": DS_STORE });
  const top = Object.keys(bundle)[0].split("/").slice(0, 2).join("/");
  const bundleNow = () =>
    Object.fromEntries(space.tree(top).map((name) => [`${top}/${name}`, space.read(`${top}/${name}`)]));
  return { ...space, expectUntouched: () => expect(bundleNow()).toEqual(bundle) };
}

test.each([
  ["strip -i -r r", "r/other.zip"],
  ["fix -i -r r", "r/other.zip"],
  ["strip -r r", "r/other.clean.zip"],
  ["strip -r r -o r --overwrite", null],
  ["unzip -r r", "r/other/a"],
])("%s stays out of a signed bundle, says why, and does the rest", (command, result) => {
  const { zipfork, read, expectUntouched } = withBundle();
  const { status, out } = zipfork(command);
  expect(out).toContain("r/My.app: left as it is, since it is a signed bundle");
  expectUntouched();
  if (!result) return;
  expect(status).toBe(0);
  expect(result.endsWith(".zip") ? namesIn(read(result)) : read(result).length).toEqual(
    result.endsWith(".zip") ? ["a"] : 6,
  );
});

test.each([
  ["framework", "r/"],
  ["XCFramework", "r/"],
  ["Wallet pass", "r/Ticket.pass/"],
])("a search stays out of a %s", (name, folder) => {
  const { zipfork, expectUntouched } = withBundle(SIGNED_KINDS[name], folder);
  expect(zipfork("strip -i -r r").status).toBe(0);
  expectUntouched();
});

test.each([
  `strip -i ${DATA}`,
  `strip -i -n ${DATA}`,
  `strip ${DATA}`,
  `unzip ${DATA}`,
  "strip -i link.zip",
  "strip -i -r r/My.app",
  "unzip -r r/My.app/Contents",
])("%s is refused", (command) => {
  const { zipfork, path, expectUntouched } = withBundle();
  symlinkSync(path(DATA), path("link.zip"));
  expect(zipfork(command)).toMatchObject({ status: 3, err: expect.stringContaining("signed bundle") });
  expectUntouched();
});

test("a bundle is still read, by a check and for a result that goes elsewhere", () => {
  const { zipfork, read, expectUntouched } = withBundle();
  expect(zipfork("strip --check -r r/My.app").status).toBe(1);
  expect(zipfork("strip -r r -o out").status).toBe(0);
  expect(namesIn(read(DATA.replace("r/", "out/")))).toEqual(["a"]);
  expectUntouched();
});

test("naming the bundle removes the junk that is not sealed, and --force goes in", () => {
  const { zipfork, read, tree } = withBundle();
  zipfork("strip -i r/My.app");
  expect(tree("r/My.app")).not.toContain("Contents/.DS_Store");
  expect(read(DATA)).toEqual(DIRTY);
  expect(zipfork("strip -i -r -f r").status).toBe(0);
  expect(namesIn(read(DATA))).toEqual(["a"]);
});

test("an archive that a package lists, or that has a signature beside it, is not changed in place", () => {
  const { zipfork, read } = workspace({
    ...sealedEntries(SIGNED_KINDS["vendored crate"], { "tests/listed.zip": DIRTY }, { "unlisted.zip": DIRTY }),
    "release.zip": DIRTY,
    "release.zip.asc": "signature",
  });
  expect(zipfork("strip -i -r .").status).toBe(3);
  expect([read("vendor/menu/tests/listed.zip"), read("release.zip")]).toEqual([DIRTY, DIRTY]);
  expect(namesIn(read("vendor/menu/unlisted.zip"))).toEqual(["a"]);
  expect(zipfork("strip release.zip").status).toBe(0);
});

test.each(["strip", "unzip"])("%s gives a skipped bundle a record with the usual fields", (command) => {
  const records = jsonLines(withBundle().zipfork(`${command} -r --json r`).out);
  const [skipped, done] = ["r/My.app", "r/other.zip"].map((path) => records.find(({ input }) => input === path));
  expect(skipped).toMatchObject({ output: null, skipped: "signed-bundle" });
  expect(Object.keys(skipped).sort()).toEqual([...Object.keys(done), "skipped"].sort());
});

test.each([
  ["strip -r r", 0],
  ["unzip -r r", 0],
  ["fix -r r/bag", 3],
  ["unzip r/bag/data/a.zip", 3],
])("%s adds no file to a bag", (command, status) => {
  const files = bag({ "a.zip": DIRTY });
  const { zipfork, tree } = workspace({ ...within("r/bag", files), "r/other.zip": DIRTY });
  const result = zipfork(command);
  expect([result.status, result.out + result.err]).toEqual([status, expect.stringContaining("BagIt bag")]);
  expect(tree("r/bag")).toEqual(Object.keys(files).sort());
});
