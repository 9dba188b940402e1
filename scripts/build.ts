// Builds dist/: the library as ES modules and as CommonJS, the command, and the web page.
// With --if-stale it does nothing where dist/ was built from the files as they are now.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { build, type Plugin } from "esbuild";
import * as vite from "vite";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** One file for each module, which is what lets a user's bundler leave out what it does not need. */
function buildLibrary(): void {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "scripts/tsconfig.library.json"], { stdio: "inherit" });
}

/** Whether `path`, which is in the package `name`, is an ES module. */
function isEsmOnly(name: string, path: string): boolean {
  return (
    path.endsWith(".mjs") || JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8")).type === "module"
  );
}

/** Leaves imports as they are, except those of a package that `require` cannot load, which is copied in. */
const withEsmOnlyPackages: Plugin = {
  name: "with-esm-only-packages",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
      const name = Object.keys(manifest.dependencies).find((one) => `${path}/`.startsWith(`${one}/`));
      const isOurs = importer.startsWith(resolve("dist/lib"));
      return kind !== "entry-point" && (name ? !isEsmOnly(name, path) : isOurs) ? { path, external: true } : undefined;
    });
  },
};

/**
 * The same modules for Jest and other loaders that cannot `require` an ES module. No loader takes both builds, so a
 * program never has two of a class. The declarations are here because both kinds of module can use them from here.
 */
async function buildCommonJs(): Promise<void> {
  const { metafile } = await build({
    entryPoints: ["dist/lib/**/*.js"],
    outdir: "dist/commonjs",
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    supported: { "dynamic-import": false },
    define: { "import.meta.dirname": "__dirname" },
    plugins: [withEsmOnlyPackages],
    logLevel: "warning",
    metafile: true,
  });
  writeFileSync("dist/commonjs/package.json", JSON.stringify({ type: "commonjs", sideEffects: false }));
  writeFileSync("dist/commonjs/licenses.md", licencesOf(Object.keys(metafile.inputs)));
}

/** The packages that are copied into a bundle keep their licences beside it. */
function licencesOf(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notice = (folder: string): string => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `# ${basename(folder)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  };
  return [...folders].sort().map(notice).join("\n");
}

/** Notes in `inputs` each file that goes into a bundle. */
function noting(inputs: string[]): vite.Plugin {
  return { name: "note-inputs", moduleParsed: ({ id }) => void inputs.push(id) };
}

/** CommonJS, because Node starts it sooner than modules. It is split at each `import()`, so a run loads what it needs. */
async function buildCommand(): Promise<void> {
  const inputs: string[] = [];
  await vite.build({
    configFile: false,
    logLevel: "warn",
    plugins: [noting(inputs)],
    define: { ZIPFORK_VERSION: JSON.stringify(manifest.version) },
    // Every run needs these. The other packages are loaded from node_modules by the few runs that need them.
    ssr: { noExternal: ["commander", "fflate"] },
    build: {
      ssr: true,
      target: "node20",
      outDir: "dist/cli",
      minify: !process.env.ZIPFORK_DEBUG,
      rolldownOptions: {
        input: ["src/cli/zipfork.ts", "src/cli/main.ts", "src/cli/worker.ts"],
        output: { format: "cjs", entryFileNames: "[name].cjs", chunkFileNames: "[name]-[hash].cjs" },
      },
    },
  });
  await build({
    entryPoints: ["src/node/helper/helper-worker.ts"],
    outdir: "dist/cli",
    bundle: true,
    platform: "node",
    format: "esm",
  });
  writeFileSync("dist/cli/licenses.md", licencesOf(inputs));
  chmodSync(manifest.bin.zipfork, 0o755);
}

/** One flat folder with relative links, which any static host can serve. */
async function buildPage(): Promise<void> {
  const inputs: string[] = [];
  await vite.build({
    configFile: false,
    root: "src/web",
    base: "./",
    logLevel: "warn",
    assetsInclude: ["**/*.zip"],
    worker: { format: "iife", plugins: () => [noting(inputs)] },
    build: {
      outDir: "../../dist/web",
      emptyOutDir: true,
      assetsDir: "",
      // The polyfill would fetch, which the page's policy forbids.
      modulePreload: false,
      // The whole worker is inside the page's script, since the policy binds only a worker that is made from a blob.
      chunkSizeWarningLimit: 1200,
    },
  });
  writeFileSync("dist/web/licenses.md", licencesOf(inputs));
}

/** A digest of everything that the build depends on. */
function digestOfSources(): string {
  const paths = ["src", "scripts", "zips"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
  );
  const hash = createHash("sha256").update(process.env.ZIPFORK_DEBUG ?? "");
  for (const path of [...paths.sort(), "package.json", "package-lock.json", "tsconfig.json"])
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) hash.update(`\0${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

/** Written last, so that a build that failed halfway is stale. */
const STAMP = "dist/.sources";
const digest = digestOfSources();
if (process.argv.includes("--if-stale") && existsSync(STAMP) && readFileSync(STAMP, "utf8") === digest) process.exit();

rmSync("dist", { recursive: true, force: true });
buildLibrary();
await buildCommonJs();
await buildCommand();
await buildPage();
writeFileSync(STAMP, digest);
