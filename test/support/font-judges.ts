// The programs that say whether a font is good: the OpenType Sanitizer, FreeType and fontTools.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { run, scratch, testWith } from "./tools.js";

/** Debian's Python modules are only for its own Python, which another may hide on the path. */
const PYTHON = ["python3", "/usr/bin/python3"].find(
  (python) => spawnSync(python, ["-c", "import freetype, fontTools"]).status === 0,
);

/** `needs` are as for `testWith`, or the paths of files. */
export const testWithJudges = (...needs) =>
  testWith(
    "ots-sanitize",
    ...(PYTHON ? [] : ["python3-freetype and python3-fonttools"]),
    ...needs.filter((need) => !(need.startsWith("/") && existsSync(need))),
  );

export function saved({ name, bytes }) {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

export const isSanitized = (bytes) => run("ots-sanitize", [saved({ name: "font", bytes })]).status === 0;

/** See judge-font.py. An OpenType or TrueType font must also pass the sanitizer. */
export function judged(files, size = 0) {
  for (const { name, bytes } of files) if (/\.[ot]tf$/.test(name)) expect(isSanitized(bytes), name).toBe(true);
  const { status, out, err } = run(PYTHON, [
    join(import.meta.dirname, "judge-font.py"),
    `${size}`,
    ...files.map(saved),
  ]);
  expect(status, err).toBe(0);
  return JSON.parse(out);
}
