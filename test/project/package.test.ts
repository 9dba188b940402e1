import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { expect, test } from "vitest";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));

test("publint has nothing to say", async () => {
  expect((await publint({ pack: false, level: "warning" })).messages).toEqual([]);
});

test("nothing that users install has an install script", () => {
  expect(
    Object.keys(packages).filter((name) => name && packages[name].hasInstallScript && !packages[name].dev),
  ).toEqual([]);
});

test("the package, its lock file and the changelog have the same version", () => {
  const [, newest] = /^## (.*)/m.exec(readFileSync("CHANGELOG.md", "utf8"));
  expect([newest, packages[""].version]).toEqual([manifest.version, manifest.version]);
});

test("with its dependencies it takes at most 15 MB, in blocks of 4 kB", () => {
  const dependencies = Object.keys(packages).filter((path) => path && !packages[path].dev && existsSync(path));
  expect(dependencies).toContain("node_modules/yauzl");
  const roots = [...manifest.files.filter((path) => !path.startsWith("!")), "README.md", ...dependencies];
  const paths = roots.flatMap((root) =>
    statSync(root).isFile() ? [root] : readdirSync(root, { recursive: true }).map((name) => join(root, name)),
  );
  const blocks = paths.reduce((sum, path) => sum + Math.ceil(statSync(path).size / 4096), 0);
  expect(blocks * 4096).toBeLessThanOrEqual(15_000_000);
});

test("the build holds the licences of the packages that it copies in", () => {
  for (const build of ["lib", "commonjs", "cli", "web"]) {
    const headings = readFileSync(`dist/${build}/licenses.md`, "utf8").match(/(?<=^# ).*/gm);
    expect(headings, build).toEqual(expect.arrayContaining(["zip.js", "opentype.js", "hashes", "ciphers"]));
  }
});
