// A tarball holds the finished build, and npm would warn of its `prepare` script on installing it. So `npm pack` runs
// this with "strip" before it packs, and with "restore" afterwards.
import { copyFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const SAVED = "package.saved.json";

// This also mends what an interrupted run left.
if (existsSync(SAVED)) renameSync(SAVED, "package.json");
if (process.argv[2] === "strip") {
  const manifest = JSON.parse(readFileSync("package.json", "utf8"));
  copyFileSync("package.json", SAVED);
  delete manifest.scripts.prepare;
  writeFileSync("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
}
