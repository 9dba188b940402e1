// npm runs this after installing a checkout and before packing one. It is plain JavaScript, because it may have to
// fetch the build's tools first.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, lstatSync, mkdirSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";

function npm(...args) {
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  return execFileSync(process.execPath, [process.env.npm_execpath, ...args], options).trim();
}

/** For this checkout alone, whatever the npm that runs this script was told. */
const HERE = ["--global=false", "--location=project", "--ignore-scripts", "--no-audit"];

function fetchToolsAndBuild() {
  npm("ci", "--include=dev", "--include=optional", ...HERE);
  npm("run", "build", ...HERE);
}

/**
 * To prepare a git URL, npm clones it and runs a second npm there, which inherits `--global`. That one fetches no tools.
 * It also replaces the package's global folder with a link to the clone, which is deleted a moment later.
 */
function findStrayLink() {
  if (!process.env._PACOTE_NO_PREPARE_) return null;
  const folder = join(npm("root", "--global"), "zipfork");
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink && realpathSync(folder) === realpathSync(".") ? folder : null;
}

/** Puts the folder back for the first npm to unpack into, with the dependencies that went away with the old one. */
function buildForGlobalInstall(folder) {
  unlinkSync(folder);
  mkdirSync(folder);
  fetchToolsAndBuild();
  npm("prune", "--omit=dev", ...HERE);
  rmSync(join(folder, "node_modules"), { recursive: true, force: true });
  cpSync("node_modules", join(folder, "node_modules"), { recursive: true, verbatimSymlinks: true });
}

if (existsSync("node_modules/tsx")) {
  execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts", "--if-stale"], { stdio: "inherit" });
} else if (!existsSync("dist")) {
  const link = findStrayLink();
  if (link) buildForGlobalInstall(link);
  else fetchToolsAndBuild();
}
