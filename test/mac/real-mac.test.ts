// Apple's own programs are the judges, so this runs only on a Mac. It is the one suite that may skip in CI.
import assert from "node:assert/strict";
import { chmodSync, copyFileSync, existsSync, mkdirSync } from "node:fs";
import { describe, onTestFinished, test } from "vitest";
import { CLIPPING, finderInfo, header, plist, QUARANTINE, TEXT_FORK, WHERE_FROMS } from "../support/apple.js";
import { bytes, hex, resourceFork } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { pair, zip } from "../support/zip.js";
import { DOWNLOADED, FINDER_INFO, FORK } from "./volume.js";

const INFO_PLIST = `<?xml version="1.0" encoding="UTF-8"?><plist version="1.0"><dict>
<key>CFBundleExecutable</key><string>run</string><key>CFBundleIdentifier</key><string>com.example.run</string>
</dict></plist>`;

function mac(files) {
  const space = workspace(files);
  const succeeds = ({ status, out, err }) => {
    assert.equal(status, 0, err);
    return out;
  };
  const must = (program, ...args) => succeeds(space.tool(program, args));
  return {
    ...space,
    must,
    run: (args) => succeeds(space.zipfork(args)),
    names: (path) => must("/usr/bin/xattr", path).split("\n"),
    get: (path, name) => hex(must("/usr/bin/xattr", "-px", name, path)),
    set: (path, name, value) => must("/usr/bin/xattr", "-wx", name, Buffer.from(bytes(value)).toString("hex"), path),
    fork: (path) => space.read(`${path}/..namedfork/rsrc`),
  };
}

function withApp() {
  const space = mac({ "A.app/Contents/Info.plist": INFO_PLIST, "A.app/Contents/Resources/a.txt": "a" });
  mkdirSync(space.path("A.app/Contents/MacOS"));
  return space;
}

describe.skipIf(process.platform !== "darwin")("on a real Mac", () => {
  test.each([300, 4096, 4097, 3_000_000])("a fork of about %i bytes passes between zipfork and ditto whole", (size) => {
    const fork = resourceFork([{ type: "TEXT", id: 256, data: new Uint8Array(size).map((_, at) => at % 251) }]);
    const { run, must, ...space } = mac({ "in.zip": zip(pair("Note", header({ fork }), "")) });
    run("unzip in.zip -d ours");
    assert.deepEqual(space.fork("ours/Note"), fork);
    assert.ok(!existsSync(space.path("ours/._Note")));
    run("pack ours -o packed.zip");
    must("/usr/bin/ditto", "-xk", "packed.zip", "theirs");
    assert.deepEqual(space.fork(`theirs/${space.tree("theirs").find((path) => path.endsWith("Note"))}`), fork);
  });

  test("an app whose script is signed in its attributes still verifies after unzip", () => {
    const { run, must, write, path } = withApp();
    write("A.app/Contents/MacOS/run", "#!/bin/sh\n");
    write("A.app/Contents/MacOS/helper", "#!/bin/sh\n");
    for (const name of ["run", "helper"]) chmodSync(path(`A.app/Contents/MacOS/${name}`), 0o755);
    must("/usr/bin/codesign", "-s", "-", "--deep", "A.app");
    must("/usr/bin/ditto", "-ck", "--sequesterRsrc", "--keepParent", "A.app", "app.zip");
    run("unzip app.zip -d out");
    must("/usr/bin/codesign", "--verify", "--deep", "--strict", "out/A.app");
  });

  test("check finds the detritus that codesign refuses, and strip cures it", () => {
    const { run, must, set, tool, path, zipfork } = withApp();
    copyFileSync("/usr/bin/true", path("A.app/Contents/MacOS/run"));
    for (const name of ["A.app", "A.app/Contents/Resources/a.txt"]) set(name, FINDER_INFO, finderInfo(undefined, 4));
    assert.match(tool("/usr/bin/codesign", ["-fs", "-", "A.app"]).err, /detritus not allowed/);
    assert.equal(zipfork("check --also attributes A.app").status, 1);
    run("strip -i --also attributes A.app");
    run("check --also attributes A.app");
    must("/usr/bin/codesign", "-fs", "-", "A.app");
  });

  test("outputs are quarantined wherever those of Apple's unzip are", () => {
    const { run, must, set, names } = mac({ "in.zip": zip(pair("docs/a.txt")) });
    set("in.zip", QUARANTINE, DOWNLOADED);
    must("/usr/bin/unzip", "in.zip", "-d", "theirs");
    run("unzip in.zip -d ours");
    run("strip in.zip");
    run("strip -i in.zip");
    for (const path of ["theirs/docs", "theirs/docs/a.txt", "ours/docs", "ours/docs/a.txt", "in.clean.zip", "in.zip"])
      assert.ok(names(path).includes(QUARANTINE), path);
  });

  test("a download address is in neither a copy nor a folder cleaned of what is private", () => {
    const { run, set, names } = mac({ "send/a.txt": "a" });
    set("send/a.txt", WHERE_FROMS, plist(["https://example.com/a"]));
    run("strip send -o copy");
    run("strip -i --only private send");
    for (const path of ["copy/a.txt", "send/a.txt"]) assert.ok(!names(path).includes(WHERE_FROMS), path);
  });

  test("an archive that is cleaned in place keeps its access list and attributes", () => {
    const { run, must, set, get } = mac({ "in.zip": zip(pair("a.txt")) });
    set("in.zip", "com.example.note", "mine");
    must("/bin/chmod", "+a", "everyone deny execute", "in.zip");
    run("strip -i in.zip");
    assert.match(must("/bin/ls", "-le", "in.zip"), /0: group:everyone deny execute/);
    assert.deepEqual(get("in.zip", "com.example.note"), bytes("mine"));
  });

  test("on exFAT a fork survives unpacking, and a folder is cleaned to the end", () => {
    const { run, must, get, set, write, tree } = mac({ "in.zip": zip(pair("Note", CLIPPING, "")), "stick/.x": "" });
    must("/usr/bin/hdiutil", "create", "-size", "16m", "-fs", "ExFAT", "-volname", "STICK", "stick.dmg");
    must("/usr/bin/hdiutil", "attach", "-nobrowse", "-mountpoint", "stick", "stick.dmg");
    onTestFinished(() => void must("/usr/bin/hdiutil", "detach", "-force", "stick"));
    write("stick/out/keep.txt", "keep");
    run("extract in.zip --layout appledouble -o stick/out");
    assert.deepEqual(get("stick/out/Note", FORK), TEXT_FORK);
    for (const name of ["a.txt", "Icon\r"]) write(`stick/junk/${name}`, "");
    for (const name of ["a.txt", "Icon\r"]) set(`stick/junk/${name}`, QUARANTINE, DOWNLOADED);
    run("strip -i stick/junk");
    assert.deepEqual(tree("stick/junk"), ["a.txt"]);
  });
});
