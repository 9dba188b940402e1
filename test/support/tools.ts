import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { onTestFinished, test } from "vitest";

export const CORPUS = process.env.ZIPFORK_CORPUS ? resolve(process.env.ZIPFORK_CORPUS) : "";

export function findProgram(name) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** `test`, where the programs (and "corpus") are there. Otherwise a visible skip, or in CI a failure. */
export function testWith(...needs) {
  const missing = needs.filter((need) => (need === "corpus" ? !existsSync(CORPUS) : !findProgram(need)));
  if (missing.length > 0 && process.env.CI) throw new Error(`CI must not skip tests, but lacks: ${missing}`);
  return test.skipIf(missing.length > 0);
}

/** A new folder, removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "zipfork-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function run(program, args, options = {}) {
  const result = spawnSync(program, args, { maxBuffer: 2 ** 28, ...options });
  if (result.error) throw result.error;
  return { status: result.status, bytes: result.stdout, out: `${result.stdout}`, err: `${result.stderr}` };
}
