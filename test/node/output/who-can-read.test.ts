import { chmodSync, chownSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { extract, open, writeFile, writeFolder } from "../../../src/node/index.js";
import { CLIPPING, HEADER } from "../../support/apple.js";
import { workspace } from "../../support/cli.js";
import { testWith } from "../../support/tools.js";
import { pair, zip } from "../../support/zip.js";
import { IS_ROOT, USER, userWorkspace } from "../as-user.js";

const ARCHIVE = zip([["d/", "", { mode: 0o40755 }], ["d/run", "x", { mode: 0o100755 }], ...pair("d/f", CLIPPING)]);
const FILES = { "a.zip": ARCHIVE, "public.zip": ARCHIVE };
const modeOf = (path) => statSync(path).mode & 0o777;

/** The bits that the group and others have on a path and on everything below it. */
function sharedBits(path) {
  const below = statSync(path).isDirectory() ? readdirSync(path, { recursive: true }) : [];
  return ["", ...below].reduce((bits, name) => bits | (modeOf(join(path, name)) & 0o077), 0);
}

test.each([
  "strip -f a.zip -o out",
  "strip -f - -o out < a.zip",
  "fix -f a.zip -o out",
  "unzip a.zip -d out",
  "extract a.zip -o out",
  "merge a.zip -o out",
  "recover a.zip -o out",
  "pack a.zip -o out",
  "audit public.zip a.zip --html out",
  "list a.zip public.zip --csv out",
  "strip --check public.zip a.zip --sarif out",
])("%s keeps a private input private", (line) => {
  const { shell, path } = workspace(FILES);
  shell(`umask 022; chmod 600 a.zip; zipfork ${line}`);
  expect(sharedBits(path("out"))).toBe(0);
});

test.each([
  ["644", "022", 0o644],
  ["444", "002", 0o664],
  ["644", "077", 0o600],
  ["640", "022", 0o640],
  ["660", "027", 0o640],
  ["400", "022", 0o600],
  ["604", "022", 0o600],
])("an input of mode %s under the umask %s", (mode, umask, expected) => {
  const { shell, path } = workspace(FILES);
  shell(`umask ${umask}; chmod ${mode} a.zip; zipfork strip -f a.zip`);
  expect(modeOf(path("a.clean.zip"))).toBe(expected);
});

test("--overwrite does not hand on a wider mode, and a folder that is there keeps its own", () => {
  const { shell, path } = workspace({ ...FILES, "a.clean.zip": "old", "out/d/run": "old" });
  shell("chmod 755 out/d; chmod 600 a.zip; zipfork strip -f a.zip --overwrite; zipfork unzip a.zip -d out --overwrite");
  expect(["a.clean.zip", "out/d/run", "out/d"].map((name) => modeOf(path(name)))).toEqual([0o600, 0o700, 0o755]);
});

test("a folder's private file makes a ZIP of it private, but in a copy only what comes from it", () => {
  const { shell, path } = workspace({ "in/open": "x", "in/secret": "x", "in/._open": HEADER });
  shell("umask 022; chmod -R u=rwX,go=rX in; chmod 600 in/secret; zipfork pack in -o p.zip; zipfork strip in");
  const modes = ["p.zip", "in.clean", "in.clean/open", "in.clean/secret"].map((name) => modeOf(path(name)));
  expect(modes).toEqual([0o600, 0o755, 0o644, 0o600]);
});

test.each(["strip -f", "unzip"])("%s -r does not carry an archive out of a private folder into the open", (command) => {
  const { shell, path, tree } = workspace({ "in/secret/a.zip": ARCHIVE });
  shell(`umask 022; chmod 700 in/secret; zipfork ${command} -r in -o out`);
  expect(new Set(tree("out").map((name) => sharedBits(path(`out/${name}`))))).toEqual(new Set([0]));
});

test("an output is private from its first byte", async () => {
  const { path, folder } = workspace(FILES);
  chmodSync(path("a.zip"), 0o600);
  const input = await open(path("a.zip"));
  const seen = [];
  const look = () => seen.push(modeOf(path(readdirSync(folder).find((name) => name.endsWith(".tmp")))));
  await writeFile(path("file"), async () => look(), { input });
  await writeFolder(path("folder"), (to) => look() && extract(input, to), { input });
  input.close();
  expect(seen).toEqual([0o600, 0o700]);
});

describe.runIf(IS_ROOT)("an input that a group may read", () => {
  test.each([
    ["one of the user's", USER.otherGroup, { gid: USER.otherGroup, mode: 0o100640 }],
    ["not the user's", 61003, { gid: USER.gid, mode: 0o100600 }],
  ])("which is %s", (_, gid, expected) => {
    const { zipfork, path } = userWorkspace(FILES);
    chownSync(path("a.zip"), USER.uid, gid);
    chmodSync(path("a.zip"), 0o640);
    zipfork("strip -f a.zip");
    expect(statSync(path("a.clean.zip"))).toMatchObject(expected);
  });
});

testWith("setfacl")("an access list that names one reader does not open the copy to the group", () => {
  const { shell, path } = workspace(FILES);
  shell("chmod 600 a.zip; setfacl -m u:61001:r a.zip; zipfork strip -f a.zip");
  expect(modeOf(path("a.clean.zip"))).toBe(0o600);
});
