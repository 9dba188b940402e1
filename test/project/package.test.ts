// Installing needs the registry and takes a minute, so those tests run in CI, or with ZIPFORK_INSTALL_TESTS=1.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { publint } from "publint";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { run } from "../support/tools.js";

const installs = test.runIf(process.env.CI || process.env.ZIPFORK_INSTALL_TESTS);
const ROOT = resolve(".");
const SAMPLE = resolve("zips/download.zip");

const CONSUMER = `
import { readFileSync } from "node:fs";
import { type ListRecord, list, open } from "zipfork";
import { audit, open as openPath } from "zipfork/node";
const records: ListRecord[] = [];
for await (const record of list(await open(readFileSync(process.argv[2] ?? "")))) records.push(record);
for await (const { code } of audit(await openPath(process.argv[2] ?? ""))) if (code === "download-url") console.log(records.length, code);
`;

/** A clone of the working tree as it is now, whose build cannot disturb the other tests. */
function checkout() {
  const space = workspace();
  const files = run("git", ["ls-files", "-co", "--exclude-standard"]).out.split("\n").filter(Boolean);
  for (const file of files) space.write(file, readFileSync(file));
  for (const line of ["init -q", "add -A", "-c user.name=test -c user.email=test@example.com commit -qm test"])
    space.tool("git", line.split(" "));
  return space;
}

async function expectWorkingInstall(from) {
  const { tool, path, tree } = workspace({ "package.json": '{"type":"module"}', "use.ts": CONSUMER });
  expect(tool("npm", ["install", "--no-audit", from])).toMatchObject({ status: 0 });
  expect(
    tree("node_modules/zipfork").filter((file) => !/^(dist\/|README.md$|LICENSE$|package.json$)/.test(file)),
  ).toEqual([]);

  const bin = path("node_modules/.bin/zipfork");
  for (const line of ["strip -o a.zip", "pack -o b.zip", "extract --layout native -o c", `audit -j 2 ${SAMPLE}`]) {
    expect(tool(bin, [...line.split(" "), SAMPLE]), line).toMatchObject({ status: 0, err: "" });
  }
  const types = ["--strict", "--module", "nodenext", "--types", "node", "--typeRoots", `${ROOT}/node_modules/@types`];
  expect(tool(`${ROOT}/node_modules/.bin/tsc`, [...types, "use.ts"])).toMatchObject({ status: 0, out: "" });
  expect(tool(process.execPath, ["use.js", SAMPLE])).toMatchObject({ out: "2 download-url\n", err: "" });

  const { url, stop } = await serve(bin, []);
  const page = await (await fetch(url)).text();
  const script = await fetch(url + /src="\.\/([^"]+\.js)"/.exec(page)[1]).finally(stop);
  expect(script.status).toBe(200);
}

test("publint has nothing to say", async () => {
  expect((await publint({ pack: false, level: "warning" })).messages).toEqual([]);
});

test("nothing that users install has an install script", () => {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  expect(
    Object.keys(packages).filter((name) => name && packages[name].hasInstallScript && !packages[name].dev),
  ).toEqual([]);
});

installs("the package works when installed from its tarball", { timeout: 600_000 }, async () => {
  const { tool, path } = checkout();
  expect(tool("npm", ["ci", "--ignore-scripts"]).status).toBe(0);
  // As pre-commit does it, which takes the whole output for the name.
  await expectWorkingInstall(path(tool("npm", ["pack"]).out.trim()));
});

installs("the package works when installed from a git URL", { timeout: 600_000 }, async () => {
  await expectWorkingInstall(`git+file://${checkout().folder}`);
});
