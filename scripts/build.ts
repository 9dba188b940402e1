// Builds dist/: the library with its declarations, the command, and the web page.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { build, type Plugin } from "esbuild";
import { build as buildWithVite } from "vite";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** One file for each module, which is what lets a user's bundler leave out what it does not need. */
function buildLibrary(): void {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "scripts/tsconfig.library.json"], { stdio: "inherit" });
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

/** The packages that are copied into a bundle keep their licences beside it. */
function licencesOf(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notice = (folder: string): string => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `# ${basename(folder)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  };
  return [...folders].sort().map(notice).join("\n");
}

/** CommonJS, because Node starts it some 15 ms sooner than a module. */
async function buildCommand(): Promise<void> {
  const common = {
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    outdir: "dist/cli",
    outExtension: { ".js": ".cjs" },
    metafile: true,
    logLevel: "warning",
  } as const;
  const main = await build({
    ...common,
    entryPoints: { zipfork: "src/cli/main.ts" },
    define: { ZIPFORK_VERSION: JSON.stringify(manifest.version) },
    supported: { "dynamic-import": false },
    plugins: [commandsApart],
  });
  const commands = await build({
    ...common,
    entryPoints: [
      ...readdirSync("src/cli/commands").map((name) => `src/cli/commands/${name}`),
      "src/cli/audit/worker.ts",
    ],
    entryNames: "[name]",
    // Few runs need these, and those that do load them as they go.
    external: ["@napi-rs/xattr", "@noble/*", "@zip.js/*", "iconv-lite", "picomatch", "yauzl", "yazl"],
  });
  writeFileSync(
    "dist/cli/licenses.md",
    licencesOf(Object.keys({ ...main.metafile.inputs, ...commands.metafile.inputs })),
  );
  chmodSync(manifest.bin.zipfork, 0o755);
}

rmSync("dist", { recursive: true, force: true });
buildLibrary();
await buildCommand();
if (existsSync("src/web")) await buildWithVite({ configFile: "scripts/vite.config.ts" });
