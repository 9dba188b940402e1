import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { bytes } from "./bytes.js";
import { run, scratch } from "./tools.js";

export const BIN = resolve("dist/cli/zipfork.cjs");

export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The files and links below a folder, sorted. Links are not followed. */
export function tree(folder, prefix = "") {
  const entries = readdirSync(folder, { withFileTypes: true });
  return entries
    .flatMap((entry) =>
      entry.isDirectory() ? tree(join(folder, entry.name), `${prefix}${entry.name}/`) : prefix + entry.name,
    )
    .sort();
}

/** A new folder that holds `files`, with the built command to run in it. */
export function workspace(files = {}) {
  const folder = scratch();
  const path = (name) => join(folder, name);
  const write = (name, data) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), bytes(data));
  };
  for (const [name, data] of Object.entries(files)) write(name, data);
  const tool = (program, args, options = {}) => run(program, args, { cwd: folder, ...options });
  return {
    folder,
    path,
    write,
    tool,
    read: (name) => bytes(readFileSync(path(name))),
    text: (name) => readFileSync(path(name), "utf8"),
    tree: (name = ".") => tree(path(name)),
    /** A string is split at its spaces. */
    zipfork: (args, options) =>
      tool(process.execPath, [BIN, ...(Array.isArray(args) ? args : args.split(" "))], options),
    /** For pipes and limits. The command is on the path as `zipfork`. */
    shell: (script) => tool("bash", ["-c", `zipfork() { "${process.execPath}" "${BIN}" "$@"; }; ${script}`]),
  };
}
