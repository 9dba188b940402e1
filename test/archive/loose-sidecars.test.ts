import { expect, test } from "vitest";
import { appleFile, CLIPPING, DOUBLE, TEXT_FORK } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { statuses } from "../support/library.js";
import { afpInfo, finderDat, finderRecord } from "../support/sidecars.js";

const FILES = {
  Note: "",
  "@eaDir/Note@SynoResource": CLIPPING,
  "Long name": "x",
  OTHER: "x",
  "FINDER.DAT": finderDat(finderRecord("Long name", "LONGNA~1"), finderRecord("Other", "OTHER")),
  "RESOURCE.FRK/LONGNA~1": TEXT_FORK,
  beep: "x",
  "beep:AFP_AfpInfo": afpInfo("WAVETVOD"),
  download: "x",
  "download:com.apple.quarantine": "0083;6553f100;Safari;",
  ABCDEFGHIJKLMN: "x",
  "%ABCDEFGHIJKLM": CLIPPING,
  "READ.DOC": "x",
  "READ.TXT": "x",
  "READ.ADF": appleFile([[3, bytes("read.txt")]], { magic: DOUBLE }),
};

test.each([
  ...["Note", "Long name", "OTHER", "beep", "download", "ABCDEFGHIJKLMN", "READ.TXT"].map((name) => [name, name]),
  ["@eaDir/Note@SynoResource", "Note"],
  ["beep:AFP_AfpInfo", "beep"],
  ["%ABCDEFGHIJKLM", "ABCDEFGHIJKLMN"],
  ["READ.ADF", "READ.TXT"],
])("%s, named by itself, opens as %s with its metadata", async (named, data) => {
  expect(await statuses(workspace(FILES).path(named))).toEqual([`paired ${data}`]);
});

test("a file does not take the header of another with the same stem", async () => {
  await expect(statuses(workspace(FILES).path("READ.DOC"))).rejects.toMatchObject({ code: "input.unknown" });
});

test("cleaning one file leaves the table that also describes the others", () => {
  const { zipfork, tree } = workspace(FILES);
  expect(zipfork(["strip", "-i", "--also", "sidecars", "--force", "Long name"]).status).toBe(0);
  expect(Object.keys(FILES).filter((name) => !tree().includes(name))).toEqual(["RESOURCE.FRK/LONGNA~1"]);
});
