import { chmodSync, existsSync } from "node:fs";
import { expect, test } from "vitest";
import { userWorkspace } from "../../node/as-user.js";
import { CLIPPING, HEADER } from "../../support/apple.js";
import { jsonLines, workspace } from "../../support/cli.js";
import { planned, stripped } from "../../support/library.js";
import { namesIn, zip } from "../../support/zip.js";

const STICK = {
  "usb/song.mp3": "music",
  "usb/._song.mp3": HEADER,
  "usb/.Spotlight-V100/Store-V2/store.db": "index",
  "usb/.fseventsd/fseventsd-uuid": "log",
  "usb/.apdisk": "<plist/>",
  "usb/.Trashes/501/old.mp3": "older music",
};

test.each(["strip -i usb", "strip -i -r usb"])("%s cleans a stick, and says what its Trash holds", (line) => {
  const { zipfork, shell } = workspace(STICK);
  const { status, out } = zipfork(line);
  expect([status, out]).toEqual([0, expect.stringContaining(".Trashes still holds 1 file, 11 B (--also volume")]);
  expect(shell("find usb | LC_ALL=C sort").out).toBe(
    "usb\nusb/.Trashes\nusb/.Trashes/501\nusb/.Trashes/501/old.mp3\nusb/song.mp3\n",
  );
  expect(jsonLines(zipfork(`${line} --json`).out)).toMatchObject([{ changed: false, clean: false }]);
  expect(zipfork(`${line} --also volume`).out).toContain("deleted 1 file");
  expect(shell("find usb").out).toBe("usb\nusb/song.mp3\n");
});

test.each([
  ["the marker that stops the log", [".fseventsd/", ".fseventsd/no_log"], [".fseventsd/0000000000a1b2c3"]],
  ["files that block the folders", [".Trashes", ".Spotlight-V100", ".metadata_never_index", ".VolumeIcon.icns"], []],
  ["an empty Trash", [], [".Trashes/", ".Trashes/501/", ".Trashes/._501", ".Trashes/501/.DS_Store"]],
  ["someone's empty folder in the Trash", [".Trashes/", ".Trashes/501/", ".Trashes/501/Plans/"], []],
])("strip, unzip and pack --clean agree on %s", async (_, staying, going) => {
  const input = zip([["a", "x"], ...[...staying, ...going].map((name) => [name, name.includes("._") ? HEADER : ""])]);
  const { output } = await stripped(input);
  expect([namesIn(output), (await planned(output)).isClean]).toEqual([["a", ...staying], true]);
  const { zipfork, shell } = workspace({ "in.zip": input });
  for (const line of ["unzip in.zip -o one", "pack --clean in.zip -o packed.zip", "extract packed.zip -o two"])
    zipfork(line);
  const expected = ["a", ...staying].map((name) => `./${name.replace(/\/$/, "")}`).sort();
  for (const folder of ["one/in", "two"])
    expect(shell(`cd ${folder} && find . -mindepth 1`).out.trim().split("\n").sort()).toEqual(expected);
});

test("a system folder that cannot be read is named, and stops nothing", () => {
  const { zipfork, path } = userWorkspace({ ...STICK, "usb/System Volume Information/x": "x" });
  const locked = [".Trashes", ".Spotlight-V100", "System Volume Information"].map((name) => path(`usb/${name}`));
  for (const folder of locked) chmodSync(folder, 0o300);
  const { status, out } = zipfork("strip -i usb");
  for (const folder of locked) chmodSync(folder, 0o700);
  expect([status, out]).toEqual([0, expect.stringContaining("not read: .Spotlight-V100, .Trashes, System")]);
  expect(["._song.mp3", ".fseventsd"].filter((name) => existsSync(path(`usb/${name}`)))).toEqual([]);
});

test.each([
  ["--keep content", { "usb/note": "", "usb/._note": CLIPPING }, "usb/._note"],
  [
    "--recursive",
    {
      "usb/A.app/Contents/_CodeSignature/CodeResources":
        "<plist><dict><key>files</key><dict><key>Resources/.DS_Store</key><data>AA==</data></dict></dict></plist>",
      "usb/A.app/Contents/Info.plist": "x",
      "usb/A.app/Contents/Resources/.DS_Store": "",
    },
    "usb/A.app/Contents/Resources/.DS_Store",
  ],
])("a refusal over one file offers %s, which cleans the rest", (flag, files, kept) => {
  const { zipfork, path } = workspace({ ...STICK, ...files });
  expect(zipfork("strip -i usb")).toMatchObject({ status: 3, err: expect.stringContaining(flag) });
  zipfork(`strip -i usb ${flag}`);
  expect([kept, "usb/._song.mp3", "usb/.fseventsd"].filter((name) => existsSync(path(name)))).toEqual([kept]);
});

test("a .DS_Store that is named is removed, unless it is somebody's text", () => {
  const { zipfork, path } = workspace({ "a/.DS_Store": "\0\0\0\x01Bud1", "b/.DS_Store": "my own notes" });
  const ends = ["a", "b"].map((name) => [
    zipfork(`strip -i ${name}/.DS_Store`).status,
    existsSync(path(`${name}/.DS_Store`)),
  ]);
  expect(ends).toEqual([
    [0, false],
    [2, true],
  ]);
});
