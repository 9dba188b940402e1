// What a visitor downloads when a site bundles the library: each bundle runs in Chromium, and its requests are added up.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { expect, onTestFinished } from "vitest";
import { run, scratch, testWith } from "../support/tools.js";
import { namesIn, zip } from "../support/zip.js";
import { newPage } from "./browser.js";

const MOST_GZIPPED = 70_000;
const SCRIPT = `import { clean } from "zipfork";
globalThis.cleaned = async (bytes) => [...new Uint8Array(await (await clean(new Uint8Array(bytes))).arrayBuffer())];`;
const FINDERS_ZIP = readFileSync("zips/download.zip");
const DS_STORE = "\0\0\0\x01Bud1";

const BUNDLERS = {
  esbuild: (root) =>
    esbuild.build({
      entryPoints: [join(root, "main.js")],
      outdir: join(root, "dist"),
      bundle: true,
      splitting: true,
      minify: true,
      format: "esm",
    }),
  Vite: (root) =>
    vite.build({
      root,
      configFile: false,
      logLevel: "error",
      build: { rolldownOptions: { input: join(root, "main.js"), output: { entryFileNames: "main.js" } } },
    }),
};

function newSite() {
  const root = scratch();
  for (const path of ["package.json", "dist/lib"])
    cpSync(path, join(root, "node_modules/zipfork", path), { recursive: true });
  cpSync(resolve("node_modules/fflate"), join(root, "node_modules/fflate"), { recursive: true });
  cpSync(resolve("node_modules/picomatch"), join(root, "node_modules/picomatch"), { recursive: true });
  writeFileSync(join(root, "main.js"), SCRIPT);
  return root;
}

/** `sent` gets the gzipped size of each script. */
async function host(folder, sent) {
  const server = createServer(({ url }, response) => {
    if (!url.endsWith(".js"))
      return response.setHeader("content-type", "text/html").end('<script type="module" src="/main.js"></script>');
    const body = gzipSync(readFileSync(join(folder, url)));
    sent.push(body.length);
    response.writeHead(200, { "content-type": "text/javascript", "content-encoding": "gzip" }).end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

testWith("chromium", "tar", "unzip").each(Object.keys(BUNDLERS))(
  "with %s, a plain ZIP costs at most 70 kB, and other inputs load their readers",
  async (bundler) => {
    const [root, sent] = [newSite(), []];
    await BUNDLERS[bundler](root);
    const url = await host(join(root, "dist"), sent);
    const page = await newPage(url);
    await page.goto(url);
    const clean = async (bytes) => Buffer.from(await page.evaluate((input) => cleaned(input), [...bytes]));

    const isJunk = (name) => /__MACOSX|\.DS_Store/.test(name);
    expect(namesIn(FINDERS_ZIP).some(isJunk)).toBe(true);
    expect(namesIn(await clean(FINDERS_ZIP))).toEqual(namesIn(FINDERS_ZIP).filter((name) => !isJunk(name)));
    const total = sent.reduce((sum, size) => sum + size);
    expect(total).toBeLessThanOrEqual(MOST_GZIPPED);

    mkdirSync(join(root, "a"));
    writeFileSync(join(root, "a/.DS_Store"), DS_STORE);
    writeFileSync(join(root, "a/a.txt"), "hello");
    const tar = await clean(run("tar", ["czf", "-", "a/.DS_Store", "a/a.txt"], { cwd: root }).bytes);
    expect(run("tar", ["tzf", "-"], { input: tar }).out).toBe("a/a.txt\n");

    const record = "a/a.py,,\na-1.dist-info/RECORD,,\n";
    const wheel = zip([
      ["a/.DS_Store", DS_STORE],
      ["a/a.py", ""],
      ["a-1.dist-info/RECORD", `a/.DS_Store,,\n${record}`],
    ]);
    writeFileSync(join(root, "a.whl"), await clean(wheel));
    expect(run("unzip", ["-p", join(root, "a.whl"), "*/RECORD"]).out).toBe(record);
  },
);
