import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { bytes, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { dmg, hfsPlus } from "../../support/modern-disks.js";

const diskWith = (word) => hfsPlus([{ name: "a", data: bytes(word, zeros(20_000), "end") }]);

test.each(["raw", "adc"])("unpacking a DMG finds damage in a %s block", (method) => {
  const options = { method, free: 64, crc: crc32(diskWith("right")) };
  const { zipfork } = workspace({ "a.dmg": dmg(diskWith("right"), options), "b.dmg": dmg(diskWith("wrong"), options) });
  expect(zipfork("unzip a.dmg")).toMatchObject({ status: 0, err: "" });
  for (const line of ["unzip b.dmg", "extract b.dmg -o x", "list --all --hash sha256 b.dmg"])
    expect(zipfork(line)).toMatchObject({ status: 2, err: expect.stringContaining("its DMG checksum is wrong") });
});
