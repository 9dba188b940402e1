import { chmodSync, chownSync, statSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { HEADER, PRIVATE_HEADER } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { testWith } from "../support/tools.js";
import { namesIn, pair, zip } from "../support/zip.js";
import { IS_ROOT, USER, userWorkspace } from "./as-user.js";

const DIRTY = zip(pair("a"));

/** The mode goes back at the end, so that the folder can be removed. */
function lock(path, mode) {
  chmodSync(path, mode);
  onTestFinished(() => chmodSync(path, 0o755));
}

describe("what cannot be read", () => {
  test.each([
    ["a folder", "in/locked", 0o000, "locked"],
    ["a folder that can only be listed", "in/locked", 0o444, "locked/a"],
    ["a file", "in/locked/a", 0o000, "locked/a"],
  ])("%s is named, and the input is not called clean", (_, locked, mode, named) => {
    const { zipfork, path } = userWorkspace({ "in/locked/a": "x", "in/b": "x" });
    lock(path(locked), mode);
    const { status, out, err } = zipfork("strip --check in");
    expect([status, err]).toEqual([2, expect.stringContaining(`${named}: it cannot be read: permission is denied`)]);
    expect(out).not.toContain("already clean");
  });

  test("a file is named, and the copy has the others", () => {
    const { zipfork, path, tree } = userWorkspace({ "in/a": "x", "in/b": "x", "in/._b": HEADER });
    lock(path("in/a"), 0o000);
    expect(zipfork("strip in")).toMatchObject({
      status: 2,
      err: "error: in: a: it cannot be read: permission is denied\n",
    });
    expect(tree("in.clean")).toEqual(["b"]);
  });

  test("the headers of a folder that cannot be read are not taken for orphans", () => {
    const { zipfork, path, read } = userWorkspace({ "in/locked/a": "x", "in/__MACOSX/locked/._a": PRIVATE_HEADER });
    lock(path("in/locked"), 0o000);
    expect(zipfork("strip -i --only private in").status).toBe(2);
    expect(read("in/__MACOSX/locked/._a")).toEqual(PRIVATE_HEADER);
  });
});

describe("a read-only folder", () => {
  const FILES = Object.fromEntries(
    ["a", "m", "z"].flatMap((name) => [
      [`in/${name}/f`, "old"],
      [`in/${name}/._f`, PRIVATE_HEADER],
    ]),
  );

  test.each(["strip -i --force in", "strip -i --only private in", "extract a.zip -o in --overwrite"])(
    "stops %s before the first change",
    (line) => {
      const { zipfork, path, tree, read } = userWorkspace({
        ...FILES,
        "a.zip": zip(["a", "m", "z"].map((name) => [`${name}/g`, "new"])),
      });
      const contents = () => tree().map((name) => [name, read(name)]);
      const before = contents();
      lock(path("in/m"), 0o555);
      expect(zipfork(line)).toMatchObject({ status: 2, err: expect.stringMatching(/in\/m.*permission is denied/) });
      expect(contents()).toEqual(before);
    },
  );

  test("is named as the cause when an archive in it is to be replaced", () => {
    const { zipfork, path, read } = userWorkspace({ "locked/a.zip": DIRTY });
    lock(path("locked"), 0o555);
    expect(zipfork("strip -i locked/a.zip")).toMatchObject({
      status: 2,
      err: expect.stringContaining("permission is denied"),
    });
    expect(read("locked/a.zip")).toEqual(DIRTY);
  });
});

describe("a file that is replaced", () => {
  const withTools = testWith("setfacl", "getfattr");
  const accessOf = ({ tool }, name) =>
    tool("getfacl", ["-n", name]).out + tool("getfattr", ["-d", "-m", "-", name]).out;

  withTools.each([
    ["a.zip", "strip -i a.zip"],
    ["in/._a", "strip -i --only private in"],
  ])("keeps its access list and attributes: %s", (name, line) => {
    const space = userWorkspace({ "a.zip": DIRTY, "in/a": "x", "in/._a": PRIVATE_HEADER });
    const original = space.read(name);
    space.tool("setfattr", ["-n", "user.case", "-v", "4711", name]);
    chmodSync(space.path(name), 0o400);
    space.tool("setfacl", ["-m", "u:1234:rw", name]);
    const before = accessOf(space, name);
    expect(before).toMatch(/user:1234:rw-.*group::---.*user.case/s);
    expect(space.zipfork(line)).toMatchObject({ status: 0, err: "" });
    expect(space.read(name)).not.toEqual(original);
    expect(accessOf(space, name)).toBe(before);
  });

  withTools("does not gain its folder's default access list", () => {
    const space = workspace({ "a.zip": DIRTY });
    space.tool("setfacl", ["-d", "-m", "u:1234:rw", "."]);
    const before = accessOf(space, "a.zip");
    expect([space.zipfork("strip -i a.zip").status, accessOf(space, "a.zip")]).toEqual([0, before]);
  });

  withTools("by --overwrite keeps who may read it, but not the old content's attributes", () => {
    const { tool, zipfork, path } = workspace({ "a.zip": DIRTY, "b.zip": "old" });
    chmodSync(path("b.zip"), 0o600);
    tool("setfacl", ["-m", "u:1234:rw", "b.zip"]);
    tool("setfattr", ["-n", "user.com.apple.quarantine", "-v", "old", "b.zip"]);
    const before = tool("getfacl", ["b.zip"]).out;
    expect(zipfork("strip a.zip -o b.zip --overwrite").status).toBe(0);
    expect([tool("getfacl", ["b.zip"]).out, tool("getfattr", ["-d", "b.zip"]).out]).toEqual([before, ""]);
  });

  // Only root can make a file that belongs to somebody else.
  test.runIf(IS_ROOT)("keeps its group, and is refused where it would change its owner", () => {
    const { zipfork, path, read, tree } = userWorkspace({ "mine.zip": DIRTY, "theirs.zip": DIRTY });
    chownSync(path("mine.zip"), USER.uid, USER.otherGroup);
    chownSync(path("theirs.zip"), 1234, USER.otherGroup);
    chmodSync(path("theirs.zip"), 0o660);
    expect([zipfork("strip -i mine.zip").status, statSync(path("mine.zip")).gid]).toEqual([0, USER.otherGroup]);

    expect(zipfork("strip -i theirs.zip")).toMatchObject({ status: 3, err: expect.stringContaining("its owner") });
    expect([read("theirs.zip"), tree()]).toEqual([DIRTY, ["mine.zip", "theirs.zip"]]);
    expect(zipfork("strip -i --force theirs.zip")).toMatchObject({
      status: 0,
      err: expect.stringContaining("its owner"),
    });
    expect(namesIn(read("theirs.zip"))).toEqual(["a"]);
    expect(statSync(path("theirs.zip"))).toMatchObject({ gid: USER.otherGroup, mode: 0o100660 });
  });

  test.runIf(IS_ROOT)(
    "in a folder such as /tmp is not touched, and nor are the others, if it is another user's",
    () => {
      const { zipfork, path, tree } = userWorkspace({ "in/a": "x", "in/._a": HEADER, "in/b": "x", "in/._b": HEADER });
      for (const name of ["in", "in/._a"]) chownSync(path(name), 0, 0);
      chmodSync(path("in"), 0o1777);
      expect([zipfork("strip -i in").status, tree("in")]).toEqual([2, ["._a", "._b", "a", "b"]]);
    },
  );
});
