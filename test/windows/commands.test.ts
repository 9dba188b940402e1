import { spawn } from "node:child_process";
import { chmodSync, lstatSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { CLIPPING, HEADER, PRIVATE_HEADER } from "../support/apple.js";
import { jsonLines } from "../support/cli.js";
import { run } from "../support/tools.js";
import { contentsOf, namesIn, pair, SYMLINK, zip } from "../support/zip.js";
import { useWine, WINDOWS_NODE, windowsPath, windowsWorkspace, wineOptions } from "./wine.js";

const DIRTY = zip(pair("a"));
const DONE = { status: 0, err: "" };
const inputsOf = ({ out }) => [...new Set(jsonLines(out).map(({ input }) => input))];

describe.runIf(WINDOWS_NODE)("on Windows", () => {
  useWine();

  test.each([
    ["list --all zips/tour.zip", 0],
    ["show --json zips/download.zip", 0],
    ["audit --fail-on high -j 2 zips/tour.zip zips/download.zip", 1],
    ["audit -q zips/download.zip --csv out/report.csv", 0],
    ["strip --check zips/download.zip", 1],
    ["strip zips/fork-only.zip", 3],
    ["strip -q zips/download.zip -o out/clean.zip", 0],
    ["fix -q zips/download.zip -o out/fixed.zip", 0],
    ["unzip -q zips/tour.zip -o out", 0],
    ["cat zips/download.zip report/budget.csv", 0],
    ["merge zips/fork-only.zip -o out", 0],
    ["extract zips/download.zip -o out", 0],
    ["recover -q zips/fork-only.zip -o out", 0],
    ["pack -q zips/download.zip -o out/packed.zip", 0],
    ["completions bash", 0],
  ])("%s does what it does here", (line, status) => {
    const [here, there] = [windowsWorkspace(), windowsWorkspace()];
    const filesOf = ({ tree, read }) =>
      tree().map((name) => [name, name.endsWith(".zip") ? contentsOf(read(name)) : read(name)]);
    const { out } = here.zipfork(line);
    expect(there.cmd(`zipfork ${line}`)).toMatchObject({ status, out });
    expect(filesOf(there)).toEqual(filesOf(here));
  });

  test("an archive is cleaned in place, and a read-only one stays read-only", () => {
    const { cmd, read, path, tool, tree } = windowsWorkspace({
      "in/a.zip": DIRTY,
      "in/b.zip": DIRTY,
      "._a": HEADER,
      a: "x",
    });
    tool("tar", ["czf", "in/c.tgz", "._a", "a"]);
    chmodSync(path("in/b.zip"), 0o444);
    expect(cmd("zipfork strip -i in\\a.zip in\\b.zip in\\c.tgz")).toMatchObject(DONE);
    expect([namesIn(read("in/a.zip")), namesIn(read("in/b.zip")), tool("tar", ["tf", "in/c.tgz"]).out]).toEqual([
      ["a"],
      ["a"],
      "a\n",
    ]);
    expect([statSync(path("in/b.zip")).mode & 0o200, tree("in").length]).toEqual([0, 3]);
  });

  test("a folder and a loose header are cleaned in place", () => {
    const { cmd, tree, text, path } = windowsWorkspace({
      "in/a": "x",
      "in/._a": HEADER,
      "in/__MACOSX/._b": HEADER,
      b: "x",
      "._b": PRIVATE_HEADER,
    });
    chmodSync(path("in/._a"), 0o444);
    expect([cmd("zipfork strip -i in").status, tree("in")]).toEqual([0, ["a"]]);
    expect(cmd("zipfork strip -i --only private ._b")).toMatchObject(DONE);
    expect(text("._b")).not.toContain("s3cret");
  });

  test("wildcards are expanded, in any letter case, and pass over ._ files", () => {
    const { cmd } = windowsWorkspace({ "dist/a.zip": DIRTY, "dist/B.ZIP": DIRTY, "dist/._a.zip": HEADER });
    expect(inputsOf(cmd("zipfork list --json dist\\*.zip"))).toEqual(["dist\\B.ZIP", "dist\\a.zip"]);
  });

  test("a list may hold drive letters, and come from PowerShell", () => {
    const { cmd, path, write } = windowsWorkspace({ "my é.zip": DIRTY });
    write("list.txt", Buffer.from(`\ufeff"${windowsPath(path("my é.zip"))}"\r\n`, "utf16le"));
    expect(inputsOf(cmd("zipfork audit --json --files-from list.txt"))).toEqual([windowsPath(path("my é.zip"))]);
  });

  test("names that Windows refuses or takes for the same are changed, and long paths work", () => {
    const deep = `${"long-name/".repeat(40)}f`;
    const names = ["aux.txt", "COM¹", "a:b", "dot.", "Same", "same", "C:/drive", "back\\slash", deep];
    const { cmd, tree } = windowsWorkspace({ "a.zip": zip(names.map((name) => [name, "x"])) });
    expect(cmd("zipfork extract a.zip -o out").status).toBe(0);
    expect(tree("out")).toEqual(
      ["_aux.txt", "_COM¹", "a_b", "dot_", "Same", "same (2)", "C_/drive", "back_slash", deep].sort(),
    );
  });

  test("--names unix-8bit escapes the bytes that Windows cannot hold", () => {
    const { cmd, tree } = windowsWorkspace({ "a.zip": zip(pair("Café", CLIPPING)) });
    expect(cmd("zipfork extract a.zip -o out --layout percent --names unix-8bit").status).toBe(0);
    expect(tree("out")).toEqual(["%Caf%8e", "Caf%8e"]);
  });

  test("a link is a link where that is allowed, and otherwise there is a warning", () => {
    const { cmd, path } = windowsWorkspace({
      "a.zip": zip([
        ["a", "x"],
        ["link", "a", { mode: SYMLINK }],
      ]),
    });
    const { status, err } = cmd("zipfork extract a.zip -o out");
    expect([status, err.includes("link cannot be made")]).toEqual([0, !lstatSync(path("out/link")).isSymbolicLink()]);
  });

  test("an output that exists is replaced only with --overwrite, even if it is read-only", () => {
    const { cmd, path, text } = windowsWorkspace({
      "a.zip": zip([["d/a", "new", { mode: 0o100444 }]]),
      "out/d/a": "old",
    });
    chmodSync(path("out/d/a"), 0o444);
    expect([cmd("zipfork extract a.zip -o out").status, text("out/d/a")]).toEqual([2, "old"]);
    expect([cmd("zipfork extract a.zip -o out --overwrite").status, text("out/d/a")]).toEqual([0, "new"]);
  });

  test("a drive that is not there is an error, and NUL is no file", () => {
    const { cmd, tree } = windowsWorkspace({ "a.zip": DIRTY });
    const before = tree();
    expect(cmd("zipfork extract a.zip -o Q:\\out")).toMatchObject({
      status: 2,
      err: expect.stringContaining("cannot be written"),
    });
    expect([cmd("zipfork strip a.zip -o NUL").status, tree()]).toEqual([0, before]);
  });

  test("a dry run exits as the real run would, and writes nothing", () => {
    const { cmd, tree } = windowsWorkspace({ "a.zip": DIRTY, "a.clean.zip": "old", "in/a": "x", "in/._a": HEADER });
    const before = tree();
    const lines = ["a.zip", "a.zip --overwrite", "a.zip -o Q:\\out\\a.zip", "in -o zips", "-i a.zip"];
    expect([lines.map((line) => cmd(`zipfork strip -n ${line}`).status), tree()]).toEqual([[2, 0, 2, 0, 0], before]);
  });

  test("standard input and output carry an archive's bytes, and colour only when it is forced", () => {
    const { cmd } = windowsWorkspace({ "a.zip": DIRTY });
    expect(namesIn(cmd("zipfork strip - < a.zip").bytes)).toEqual(["a"]);
    expect(
      [cmd("zipfork list a.zip").out, cmd("zipfork list a.zip", { FORCE_COLOR: "1" }).out].map((out) =>
        out.includes("\x1b"),
      ),
    ).toEqual([false, true]);
  });

  test("web serves the page", async () => {
    const { batch, folder, printed } = windowsWorkspace();
    const server = spawn("wine", batch("zipfork web --port 0"), { ...wineOptions, cwd: folder });
    try {
      while (server.exitCode === null && !printed().endsWith("\n")) await sleep(100);
      expect(await (await fetch(printed().trim())).text()).toContain("<title>zipfork");
    } finally {
      run("wineserver", ["-k"], wineOptions);
    }
  });
});
