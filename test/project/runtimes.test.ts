// Bun and Deno run the command and both entry points on the samples.
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect } from "vitest";
import { tree } from "../support/cli.js";
import { run, scratch, testWith } from "../support/tools.js";
import { namesIn } from "../support/zip.js";

const [DOWNLOAD, FORK_ONLY, TOUR] = ["download", "fork-only", "tour"].map((name) => resolve(`zips/${name}.zip`));
const REAL_NAMES = namesIn(readFileSync(DOWNLOAD)).filter((name) => !/__MACOSX|\.DS_Store/.test(name));
const quoted = (path) => JSON.stringify(pathToFileURL(resolve(path)));

const PROGRAM = `
import { readFileSync, writeFileSync } from "node:fs";
import { clean } from ${quoted("dist/lib/index.js")};
import { recover, strip } from ${quoted("dist/lib/node/index.js")};
const [download, forkOnly, tour] = ${JSON.stringify([DOWNLOAD, FORK_ONLY, TOUR])};
writeFileSync("portable.zip", new Uint8Array(await (await clean(readFileSync(download))).arrayBuffer()));
await strip(download, "node.zip");
await recover(tour, "recovered");
console.log(await clean(readFileSync(forkOnly)).catch(({ name }) => name));
`;

describe.each([
  ["bun", ["--no-install"]],
  ["deno", ["run", "--allow-all", "--no-config", "--no-lock", "--node-modules-dir=manual"]],
])("%s", (runtime, flags) => {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  // Deno's cache can hold the code of an earlier build at the same path.
  const start = (cwd, ...args) => run(runtime, [...flags, ...args], { cwd, env: { ...env, DENO_DIR: scratch() } });

  testWith(runtime)("runs the library", () => {
    const folder = scratch();
    writeFileSync(join(folder, "main.mjs"), PROGRAM);
    expect(start(folder, "main.mjs")).toMatchObject({ status: 0, out: "ContentLossError\n", err: "" });
    for (const name of ["portable.zip", "node.zip"])
      expect(namesIn(readFileSync(join(folder, name)))).toEqual(REAL_NAMES);
    expect(tree(join(folder, "recovered")).some((path) => path.endsWith(".png"))).toBe(true);
  });

  testWith(runtime)("runs the command", () => {
    const folder = scratch();
    const strip = (input, output) => start(folder, resolve("dist/cli/zipfork.cjs"), "strip", input, "-o", output);
    expect(strip(DOWNLOAD, "a.zip")).toMatchObject({ status: 0, err: "" });
    expect(namesIn(readFileSync(join(folder, "a.zip")))).toEqual(REAL_NAMES);
    expect(strip(FORK_ONLY, "b.zip").status).toBe(3);
  });
});
