// Runs the built command on Node for Windows, under Wine. ZIPFORK_WINDOWS_NODE names that node.exe.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { BIN, workspace } from "../support/cli.js";
import { run } from "../support/tools.js";

export const WINDOWS_NODE = process.env.ZIPFORK_WINDOWS_NODE;

/** Wine shows the whole Unix tree as drive Z. */
export const windowsPath = (path) => `Z:${resolve(path).replaceAll("/", "\\")}`;

export const wineOptions = {
  env: { PATH: process.env.PATH, LC_ALL: "C.UTF-8", WINEDEBUG: "-all", WINEDLLOVERRIDES: "mscoree,mshtml=" },
  stdio: "ignore",
  timeout: 150_000,
};

/** Gives the file's tests a Windows of their own. */
export function useWine() {
  beforeAll(() => {
    wineOptions.env.WINEPREFIX = mkdtempSync(join(tmpdir(), "zipfork-wine-"));
    // Wine starts as Windows 7, on which Node does not run.
    if (run("winecfg", ["-v", "win10"], wineOptions).status !== 0) throw new Error("Wine cannot be set up");
  });
  afterAll(() => {
    run("wineserver", ["-k"], wineOptions);
    rmSync(wineOptions.env.WINEPREFIX, { recursive: true, force: true, maxRetries: 5 });
  });
}

/** A workspace with the samples in it, whose `cmd` runs a line of a batch file with `zipfork` as a command. */
export function windowsWorkspace(files = {}) {
  const space = workspace(files);
  cpSync("zips", space.path("zips"), { recursive: true });
  const aside = workspace();
  const at = (name) => `"${windowsPath(aside.path(name))}"`;
  const command = `"${windowsPath(WINDOWS_NODE)}" "${windowsPath(BIN)}"`;

  // Wine cannot hand Unix descriptors to Node, so the batch file does the redirecting.
  const batch = (line) => {
    const input = line.includes("<") ? "" : "< NUL";
    const redirected = `${line.replace(/\bzipfork\b/, command)} ${input} > ${at("out")} 2> ${at("err")}`;
    aside.write("run.bat", ["@echo off", redirected, "exit %ERRORLEVEL%", ""].join("\r\n"));
    return ["cmd", "/c", windowsPath(aside.path("run.bat"))];
  };
  const cmd = (line, env = {}) => {
    const { status } = space.tool("wine", batch(line), { ...wineOptions, env: { ...wineOptions.env, ...env } });
    return { status, bytes: aside.read("out"), out: aside.text("out"), err: aside.text("err") };
  };
  return { ...space, cmd, batch, printed: () => (aside.tree().includes("out") ? aside.text("out") : "") };
}
