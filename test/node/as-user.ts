import { chmodSync, cpSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { BIN, workspace } from "../support/cli.js";

export const IS_ROOT = process.getuid?.() === 0;
export const USER = { uid: 61001, gid: 61001, otherGroup: 61002 };

const DROP_PRIVILEGES = `
if (process.getuid() === 0) {
  process.setgroups([${USER.otherGroup}]);
  process.setgid(${USER.gid});
  process.setuid(${USER.uid});
}`;

/** A workspace whose `zipfork` runs as an ordinary user who owns its files, since root may read and write anything. */
export function userWorkspace(files) {
  const space = workspace(files);
  // That user may not be allowed into the checkout, so the command runs from a copy.
  const home = workspace({ "drop.cjs": DROP_PRIVILEGES });
  cpSync(dirname(BIN), home.path("cli"), { recursive: true });
  for (const name of ["@napi-rs", "yauzl", "pend"])
    cpSync(resolve("node_modules", name), home.path(`node_modules/${name}`), { recursive: true, filter: isNeeded });
  chmodSync(home.folder, 0o755);
  if (IS_ROOT) space.tool("chown", ["-R", `${USER.uid}:${USER.gid}`, "."]);
  const start = ["-r", home.path("drop.cjs"), home.path("cli/zipfork.cjs")];
  return { ...space, zipfork: (line) => space.tool(process.execPath, [...start, ...line.split(" ")]) };
}

const isNeeded = (path) => !/@napi-rs\/(?!xattr)/.test(path);
