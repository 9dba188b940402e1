// The attributes in which Samba, Netatalk and Windows keep a Mac's metadata.
import { describe, expect, test } from "vitest";
import { appleFile, DOUBLE, finderInfo, header, plist, TEXT_FORK } from "../../support/apple.js";
import { bytes, resourceFork, utf8 } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { audited, itemsOf, planned, stripped, written } from "../../support/library.js";
import { afpInfo } from "../../support/sidecars.js";
import { tar, tarMember } from "../../support/tar.js";
import { testWith } from "../../support/tools.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const URL = "https://example.com/a?token=s3cret";
const ZONE = `[ZoneTransfer]\r\nZoneId=3\r\nReferrerUrl=https://example.com/\r\nHostUrl=${URL}\r\n`;
const SAMBA_WHERE_FROMS = "user.DosStream.com.apple.metadata\uf022kMDItemWhereFroms:$DATA";
const SAMBA_FORK = "user.DosStream.AFP_Resource:$DATA";
const NETATALK = appleFile(
  [
    [9, finderInfo("TEXTttxt")],
    [4, bytes("s3cret")],
  ],
  { magic: DOUBLE },
);

const binary = (text) => Buffer.from(utf8(text)).toString("latin1");
const inTar = (xattrs, data = "data") => {
  const records = Object.entries(xattrs).map(([name, value]) => [`SCHILY.xattr.${binary(name)}`, value]);
  return tar(tarMember("a", data, { pax: Object.fromEntries(records) }));
};
const holds = (data, part) => Buffer.from(data).includes(Buffer.from(bytes(part)));

describe.each([
  ["Samba's attribute", inTar({ [SAMBA_WHERE_FROMS]: bytes(plist([URL]), [0]) })],
  ["Samba's Zone.Identifier", inTar({ "user.DosStream.Zone.Identifier:$DATA": `${ZONE}\0` })],
  ["ntfs-3g's Zone.Identifier", inTar({ "user.Zone.Identifier": ZONE })],
  ["a header's Zone.Identifier", zip(pair("a", header({ xattrs: { "Zone.Identifier": ZONE } })))],
  [
    "a stream that became a file",
    zip([
      ["a", "data"],
      ["a:Zone.Identifier", ZONE],
    ]),
  ],
  [
    "a stream in UTF-16",
    zip([
      ["a", "data"],
      ["a:Zone.Identifier:$DATA", bytes(Buffer.from(`\ufeff${ZONE}`, "utf16le"))],
    ]),
  ],
  [
    "Synology's streams",
    zip([
      ["a", "data"],
      ["@eaDir/a@SynoEAStream", header({ xattrs: { "Zone.Identifier": ZONE, other: "x" } })],
    ]),
  ],
])("an address in %s", (_, input) => {
  test("is found", async () => {
    const found = (await audited(input)).filter(({ code }) => code === "download-url");
    expect(found.map(({ level, removable, value }) => [level, removable, value[0]])).toEqual([["high", true, URL]]);
  });

  test.each([{}, { only: ["private"] }, { keep: ["content"] }])("is removed by strip with %j", async (options) => {
    const { output } = await stripped(input, options);
    const parts = holds(output, "ustar") ? [output] : Object.values(contentsOf(output));
    expect(parts.some((part) => holds(part.filter(Boolean), "s3cret"))).toBe(false);
  });
});

test.each([
  [
    "Samba's",
    inTar(
      { [SAMBA_FORK]: bytes(TEXT_FORK, [0]), "user.DosStream.AFP_AfpInfo:$DATA": bytes(afpInfo("TEXTttxt"), [0]) },
      "",
    ),
  ],
  ["Netatalk's", inTar({ "user.org.netatalk.ResourceFork": TEXT_FORK, "user.org.netatalk.Metadata": NETATALK }, "")],
  ["a header's", zip(pair("a", header({ finder: finderInfo("TEXTttxt"), xattrs: { AFP_Resource: TEXT_FORK } }), ""))],
])("%s fork is content, and keeps its type", async (_, input) => {
  expect((await planned(input)).losses).toMatchObject([{ path: "a", kind: "fork" }]);
  expect((await written("unzip", input)).names).toContain("a recovered/TEXT 256.txt");
  const { output } = await stripped(input, { keep: ["content"] });
  const [{ metadata }] = await itemsOf(output);
  expect([metadata.resourceFork, metadata.finderInfo, metadata.comment]).toEqual([
    TEXT_FORK,
    finderInfo("TEXTttxt"),
    null,
  ]);
});

test("a fork that changes is stored with Samba's last byte", async () => {
  const fork = resourceFork([
    { type: "TEXT", id: 256, data: bytes("text") },
    { type: "usro", id: 0, data: bytes("s3cret") },
  ]);
  const { output } = await stripped(inTar({ [SAMBA_FORK]: bytes(fork, [0]) }), { only: ["private"] });
  const [{ metadata }] = await itemsOf(output);
  expect([holds(output, "s3cret"), holds(output, bytes("$DATA=", metadata.resourceFork, "\0\n"))]).toEqual([
    false,
    true,
  ]);
});

test("what is not a Mac's stays", async () => {
  const notes = zip([
    ["a", "data"],
    ["a:Zone.Identifier", "my notes"],
  ]);
  expect(namesIn((await stripped(notes, { also: ["sidecars"] })).output)).toEqual(["a", "a:Zone.Identifier"]);
  expect((await planned(inTar({ "user.DOSATTRIB": "x", "user.mine": "y" }))).isClean).toBe(true);
});

testWith("setfattr")("a folder's own attributes are read in the same way", () => {
  const { zipfork, tool, read } = workspace({ "d/a": "" });
  const xattrs = { [SAMBA_WHERE_FROMS]: plist([URL]), [SAMBA_FORK]: TEXT_FORK };
  for (const [name, value] of Object.entries(xattrs))
    expect(tool("setfattr", ["-n", name, "-v", `0x${Buffer.from(value).toString("hex")}00`, "d/a"]).status).toBe(0);
  expect(zipfork("audit d").out).toContain(URL);
  expect(zipfork("pack --clean d -o d.zip").status).toBe(3);
  expect(zipfork("strip -i --only private d").status).toBe(0);
  expect(zipfork("audit d").out).not.toContain(URL);
  zipfork("extract d -o out");
  expect(read("out/a.rsrc")).toEqual(TEXT_FORK);
});
