import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, linkSync, readdirSync, symlinkSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { userWorkspace } from "../node/as-user.js";
import { binHex, CLIPPING, HEADER } from "../support/apple.js";
import { bytes, zeros } from "../support/bytes.js";
import { BIN, jsonLines, workspace } from "../support/cli.js";
import { tar, tarMember } from "../support/tar.js";
import { testWith } from "../support/tools.js";
import { namesIn, pair, zip } from "../support/zip.js";

const DIRTY = zip(pair("a.txt"));
const CLEAN = zip([["a.txt", "a"]]);
const FONT = zip(pair("Note", CLIPPING, ""));
const RAR = bytes("Rar!\x1a\x07\0", zeros(40));
const inputsOf = ({ out }) => jsonLines(out).map(({ input }) => input);

test("the gate finds archives by content and loose junk, and the cure makes it pass", () => {
  const untouched = {
    ".git/lfs/objects/ab": DIRTY,
    ".gitignore": "build/\n",
    "build/.DS_Store": "Bud1",
    "build/x.zip": DIRTY,
    "old.hqx": binHex(),
    "old.rar": RAR,
    "src/main.c": "int main;",
  };
  const { zipfork, read, tree } = workspace({
    ...untouched,
    "a/no-extension": DIRTY,
    "b.zip": CLEAN,
    "__MACOSX/._b.zip": HEADER,
    "src/.DS_Store": "Bud1",
    "src/._main.c": HEADER,
  });
  const check = zipfork("strip --check -r --gitignore . --json");
  expect(check.status).toBe(1);
  expect(jsonLines(check.out)).toMatchObject([
    { input: "a/no-extension", changed: true },
    { input: "b.zip", changed: false },
    { input: ".", changed: true, summary: { headers: 2, dsStores: 1 } },
  ]);
  expect(zipfork("strip -i -r --gitignore .").status).toBe(0);
  expect(tree()).toEqual([...Object.keys(untouched), "a/no-extension", "b.zip"].sort());
  for (const [name, data] of Object.entries(untouched)) expect(read(name), name).toEqual(bytes(data));
  expect(namesIn(read("a/no-extension"))).toEqual(["a.txt"]);
  expect(zipfork("strip --check -r --gitignore .")).toMatchObject({
    status: 2,
    out: expect.stringContaining("old.rar"),
  });
  expect(zipfork("strip --check -r --gitignore . --exclude old.rar").status).toBe(0);
});

test.each(["strip", "fix"])("for %s, loose junk alone fails the gate, and loose content is guarded", (command) => {
  const { zipfork, tree } = workspace({ "in/.DS_Store": "Bud1", "in/Note": "", "in/._Note": CLIPPING });
  expect(zipfork(`${command} --check -r in`).status).toBe(1);
  expect(zipfork(`${command} -i -r in`).status).toBe(3);
  expect(zipfork(`${command} -i -r in --keep content`).status).toBe(0);
  expect(tree("in")).toEqual(["._Note", "Note"]);
});

test("a folder that holds something left out is not removed as empty", () => {
  const { zipfork, tree } = workspace({ "__MACOSX/a/._x": HEADER, "__MACOSX/b/._y": HEADER, "b/y": "y" });
  expect(zipfork("strip -i -r . --exclude ./b").status).toBe(0);
  expect(tree()).toEqual(["__MACOSX/b/._y", "b/y"]);
});

test("copies go beside the archives or mirror their folders, and are not taken for inputs next time", () => {
  const { zipfork, tree } = workspace({ "a/x.zip": DIRTY, "b/x.zip": DIRTY, "b/.DS_Store": "Bud1" });
  zipfork("strip -r . -o out");
  const again = zipfork("strip -r . -o out --overwrite");
  expect(again).toMatchObject({ status: 0, err: expect.stringContaining("--in-place") });
  expect(tree("out")).toEqual(["a/x.zip", "b/x.zip"]);
  expect(zipfork("strip -r a b -o flat")).toMatchObject({ status: 2, err: expect.stringContaining("both be written") });
  zipfork("strip -r b");
  expect(zipfork("strip -r b --overwrite").status).toBe(0);
  expect(tree("b")).toEqual([".DS_Store", "x.clean.zip", "x.zip"]);
});

test("unzip -r unpacks archives and wrappers, and leaves documents whole", () => {
  const files = {
    "in/a/x.zip": DIRTY,
    "in/b/x.zip": CLEAN,
    "in/c.docx": DIRTY,
    "in/._c.docx": HEADER,
    "in/d.hqx": binHex({ fork: bytes() }),
  };
  const { zipfork, tree } = workspace(files);
  expect(zipfork("unzip -r in -o out").status).toBe(0);
  expect(tree("out")).toEqual(["a/x/a.txt", "b/x/a.txt", "d/Note"]);
});

test.each([
  ["vendor", ["in/a.zip", "in/sub/b.jar"]],
  ["*.jar,a.zip", ["in/sub/vendor/c.zip", "in/vendor/d.zip"]],
  ["sub/vendor/", ["in/a.zip", "in/sub/b.jar", "in/vendor/d.zip"]],
  ["in/sub/**", ["in/a.zip", "in/vendor/d.zip"]],
])("--exclude %s", (pattern, left) => {
  const names = ["in/a.zip", "in/sub/b.jar", "in/sub/vendor/c.zip", "in/vendor/d.zip"];
  const { zipfork } = workspace(Object.fromEntries(names.map((name) => [name, CLEAN])));
  expect(inputsOf(zipfork(`strip --check --json -r in --exclude ${pattern}`))).toEqual(left);
});

test("a list of inputs keeps its order, and --exclude applies to it", () => {
  const { zipfork } = workspace({ "a.zip": DIRTY, "b.zip": DIRTY, "v/c.zip": DIRTY });
  const result = zipfork("fix --check --json --files-from - --exclude v", { input: "b.zip\0v/c.zip\0a.zip\0" });
  expect(inputsOf(result)).toEqual(["b.zip", "a.zip"]);
  expect(zipfork("strip --gitignore a.zip")).toMatchObject({ status: 2, err: expect.stringContaining("needs -r") });
});

testWith("git")("--gitignore leaves out what Git does, from the top or from a folder below", () => {
  const folders = ["", "sub/", "sub/build/", "sub/deep/", "build/", "only/", "sub/only/", "b[1]/"];
  const archives = folders.flatMap((folder) =>
    ["a.zip", "A.ZIP", "keep.zip", "local.jar"].map((name) => folder + name),
  );
  const { zipfork, tool, write, path } = workspace({
    ...Object.fromEntries(archives.map((name) => [name, CLEAN])),
    ".gitignore": "\xef\xbb\xbf*.zip\r\n!keep.zip\r\n# note\r\nbuild/\r\n/only\r\nb\\[1\\]\r\n",
    "sub/.gitignore": "!build/\n!/a.zip\ndeep/keep.zip\n",
  });
  tool("git", ["init", "-q"]);
  write(".git/info/exclude", "local.jar\n");
  for (const cwd of [path("."), path("sub")]) {
    const listed = tool("git", ["ls-files", "-z", "--others", "--exclude-standard"], { cwd }).out.split("\0");
    const expected = listed.filter((name) => /\.(zip|jar)$/i.test(name));
    expect(inputsOf(zipfork("strip --check --json -r --gitignore .", { cwd })).sort()).toEqual(expected.sort());
  }
  expect(inputsOf(zipfork("strip --check --json -r --gitignore b[1]"))).toEqual(
    ["A.ZIP", "a.zip", "keep.zip", "local.jar"].map((name) => `b[1]/${name}`),
  );
});

test("what cannot be read fails the gate", () => {
  const { zipfork, path } = userWorkspace({ "in/locked/x.zip": DIRTY, "in/a.zip": CLEAN });
  chmodSync(path("in/locked"), 0);
  const result = zipfork("strip --check -r in");
  chmodSync(path("in/locked"), 0o755);
  expect(result).toMatchObject({ status: 2, err: expect.stringContaining("locked") });
});

test.each([
  ["strip -i", 3],
  ["fix --json -o out", 3],
  ["unzip -o out", 2],
])("%s says and does the same on several threads as on one", (command, status) => {
  const files = {
    "in/0.zip": zip(Array.from({ length: 500 }, (_, at) => pair(`${at}`)).flat()),
    "in/1.zip": DIRTY.slice(0, 90),
    "in/2.zip": FONT,
    "in/3.zip": CLEAN,
    "in/4.zip": DIRTY,
  };
  const [one, three] = [1, 3].map((jobs) => {
    const { zipfork, tree } = workspace(files);
    const { status, out, err } = zipfork(`${command} -r in -j ${jobs}`);
    return { status, out, err, tree: tree() };
  });
  expect(three).toEqual(one);
  expect(one.status).toBe(status);
  expect(one.out).toMatch(/0\.zip.*3\.zip.*4\.zip/s);
});

test("two names of one file are not cleaned at the same moment", () => {
  const { zipfork, path, read } = workspace({ "a.zip": DIRTY });
  symlinkSync("a.zip", path("b.zip"));
  const { status, out } = zipfork("strip -i -j 2 a.zip b.zip");
  expect([status, namesIn(read("a.zip"))]).toEqual([0, ["a.txt"]]);
  expect(out).toContain("1 cleaned, 1 already clean");
});

test("an interrupt leaves none of the threads' temporary files", async () => {
  const many = zip(Array.from({ length: 5000 }, (_, at) => [`${at}`, "", { method: 0 }]));
  const { folder, path } = workspace({ "0.zip": many });
  for (let copy = 1; copy < 40; copy++) linkSync(path("0.zip"), path(`${copy}.zip`));
  const temporaries = () => readdirSync(folder).filter((name) => name.startsWith(".zipfork"));
  const child = spawn(process.execPath, [BIN, "unzip", "-r", ".", "-j", "2"], { cwd: folder, stdio: "ignore" });
  await vi.waitFor(() => expect(temporaries()).not.toEqual([]), { timeout: 30_000, interval: 5 });
  child.kill("SIGINT");
  expect((await once(child, "exit"))[1]).toBe("SIGINT");
  expect([temporaries(), existsSync(path("9"))]).toEqual([[], false]);
});

testWith("xz", "bzip2", "zstd").each([
  ["xz", "xz"],
  ["bzip2", "bz2"],
  ["zstd", "zst"],
])("the gate fails on a tar that %s cannot unpack, or is not there to unpack", (program, extension) => {
  const { zipfork, shell, write, read } = workspace({ "in/a.tar": tar(tarMember("._a", HEADER), tarMember("a", "a")) });
  const name = `in/a.tar.${extension}`;
  shell(`${program} -c in/a.tar > ${name} && rm in/a.tar`);
  // Newer versions of Node unpack Zstandard by themselves, and then find the junk.
  expect(zipfork("strip --check -r in", { env: { PATH: "" } }).status).toBeGreaterThan(0);
  write(name, read(name).subarray(0, -20));
  expect(zipfork("strip --check -r in")).toMatchObject({ status: 2, err: expect.stringContaining("cut short") });
});

test.each(["strip --check", "clean -i", "fix -o out"])(
  "%s gives a record for each broken archive in a search",
  (command) => {
    const { zipfork } = workspace({
      "in/a.zip": CLEAN,
      "in/cut.zip": DIRTY.slice(0, 90),
      "in/empty.zip": "",
      "in/page.tar.gz": "<html>Not found</html>",
      "in/._page.tar.gz": HEADER,
      "in/text.txt": "text",
    });
    const { status, out } = zipfork(`${command} --json -r in`);
    expect(status).toBeGreaterThan(0);
    expect(jsonLines(out).map(({ input, clean, error }) => [input, clean, error])).toEqual([
      ["in/a.zip", true, undefined],
      ["in/cut.zip", false, expect.objectContaining({ code: "zip.cut-short" })],
      ["in/empty.zip", false, { code: "input.unknown", message: expect.stringContaining("empty") }],
      ["in/page.tar.gz", false, { code: "input.unknown", message: expect.stringContaining("HTML") }],
      ["in", false, undefined],
    ]);
  },
);
