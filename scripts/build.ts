// Builds dist/: the library as ES modules and as CommonJS, the command, and the web page.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { build as buildWithVite } from "vite";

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

/** Makes each command a bundle of its own, so that starting one costs nothing for the others. */
const commandsApart: Plugin = {
  name: "commands-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/commands\// }, ({ path }) => ({
      path: `./${basename(path, ".js")}.cjs`,
      external: true,
    }));
  },
};

/** Commander loads this slow module only to run subcommands that are programs, and we have none. */
const withoutChildProcess: Plugin = {
  name: "without-child-process",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "empty" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

/** The packages that are copied into a bundle keep their licences beside it. */
function licencesOf(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notice = (folder: string): string => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `# ${basename(folder)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  };
  return [...folders].sort().map(notice).join("\n");
}

/** CommonJS, because Node starts it sooner than a module. */
async function buildCommand(): Promise<void> {
  const inputs: string[] = [];
  const bundle = async (options: BuildOptions): Promise<string[]> => {
    const { metafile } = await build({
      bundle: true,
      platform: "node",
      format: "cjs",
      target: "node20",
      outdir: "dist/cli",
      outExtension: { ".js": ".cjs" },
      entryNames: "[name]",
      minifySyntax: true,
      minifyWhitespace: !process.env.ZIPFORK_DEBUG,
      minifyIdentifiers: !process.env.ZIPFORK_DEBUG,
      lineLimit: 200,
      logLevel: "warning",
      define: { "import.meta.dirname": "__dirname" },
      // Few runs need these, and those that do load them as they go.
      external: [
        "@napi-rs/xattr",
        "@noble/*",
        "@zip.js/*",
        "iconv-lite",
        "ignore",
        "opentype.js",
        "picomatch",
        "yauzl",
        "yazl",
      ],
      ...options,
      metafile: true,
    });
    inputs.push(...Object.keys(metafile.inputs));
    return Object.keys(metafile.outputs);
  };
  await bundle({ entryPoints: { zipfork: "src/cli/launcher.ts", worker: "src/cli/pool/worker.ts" } });
  await bundle({ entryPoints: ["src/node/helper/helper-worker.ts"], format: "esm", outExtension: {} });
  await bundle({
    entryPoints: ["src/cli/main.ts"],
    define: { ZIPFORK_VERSION: JSON.stringify(manifest.version) },
    supported: { "dynamic-import": false },
    plugins: [commandsApart, withoutChildProcess],
  });
  // A script that is made from saved code cannot use import(), so the launcher lends it its own.
  for (const path of await bundle({ entryPoints: ["src/cli/commands/*.ts"] })) {
    writeFileSync(path, readFileSync(path, "utf8").replace(/\bimport\(/g, "importLater("));
  }
  writeFileSync("dist/cli/licenses.md", licencesOf(inputs));
  chmodSync(manifest.bin.zipfork, 0o755);
}

/** Runs the commands that scripts call most, so that the launcher saves their compiled code. */
function saveCompiledCode(): void {
  for (const args of [
    ["audit", "zips/tour.zip"],
    ["list", "zips/tour.zip"],
    ["unzip", "zips/download.zip", "-d", "dist/warm-up/unzip"],
    ["extract", "zips/tour.zip", "-o", "dist/warm-up/extract"],
    ["strip", "--force", "zips/tour.zip", "-o", "dist/warm-up/strip.zip"],
  ]) {
    execFileSync(process.execPath, [manifest.bin.zipfork, ...args], {
      env: { ...process.env, ZIPFORK_SAVE_CODE: "1" },
      stdio: "pipe",
    });
  }
  rmSync("dist/warm-up", { recursive: true });
}

/** One flat folder with relative links, which any static host can serve. */
async function buildPage(): Promise<void> {
  const inputs: string[] = [];
  const noteInputs = { name: "note-inputs", moduleParsed: ({ id }: { id: string }) => void inputs.push(id) };
  await buildWithVite({
    configFile: false,
    root: "src/web",
    base: "./",
    logLevel: "warn",
    assetsInclude: ["**/*.zip"],
    worker: { format: "iife", plugins: () => [noteInputs] },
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

rmSync("dist", { recursive: true, force: true });
buildLibrary();
await buildCommonJs();
await buildCommand();
saveCompiledCode();
await buildPage();
