import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { finderInfo, HEADER, QUARANTINE, quarantine, TEXT_FORK } from "../../support/apple.js";
import { bytes, latin1, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { component, cpio, pbzx, xar, xarAround, xarParts } from "../../support/installers.js";
import { audited, itemsOf, planned, written } from "../../support/library.js";
import { run, testWith } from "../../support/tools.js";
import { zip } from "../../support/zip.js";

const PAYLOAD = cpio([
  [".", "", { mode: 0o40755 }],
  ["./bin", "", { mode: 0o40755 }],
  ["./bin/tool", "#!/bin/sh\n"],
  ["./bin/._tool", HEADER],
  ["./._bin", HEADER],
]);

test("a file has the fork, Finder Info and attributes that xar keeps", async () => {
  const xattrs = {
    "com.apple.ResourceFork": TEXT_FORK,
    "com.apple.FinderInfo": finderInfo("TEXTttxt"),
    [QUARANTINE]: quarantine(),
  };
  const input = xar([{ name: "a &amp; é", files: [{ name: "Note", data: "text", xattrs }] }]);
  const { path, data, metadata } = (await itemsOf(input)).at(-1);
  expect([path, latin1(data), metadata.xattrs.map(({ name }) => name)]).toEqual(["a & é/Note", "text", [QUARANTINE]]);
  expect(metadata).toMatchObject({ resourceFork: TEXT_FORK, finderInfo: finderInfo("TEXTttxt") });
  expect(JSON.stringify(await audited(input))).toContain("ann");
});

testWith("bsdtar", "xz", "bzip2").each([
  "compression=none,checksum=md5,toc-checksum=md5",
  "compression=gzip,checksum=none,toc-checksum=none",
  "compression=bzip2",
  "compression=xz",
  "compression=lzma",
])("what bsdtar writes with %s unpacks to the same files", (options) => {
  const space = workspace({ "in/d/a <b>": "x".repeat(300_000), "in/empty": "", "in/日本": "text" });
  const made = space.shell(
    `cd in; ln 日本 hard; ln -s empty soft; LC_ALL=C.UTF-8 bsdtar --format xar --options ${options} -cf ../a.xar *`,
  );
  expect(made).toMatchObject({ status: 0, err: "" });
  expect(space.zipfork("unzip -q a.xar -o out")).toMatchObject({ status: 0, err: "" });
  expect(space.shell("diff -r --no-dereference in out/a")).toMatchObject({ status: 0, out: "" });
});

test.each([
  ["entry.crc", /(?<=<extracted-checksum style="sha1">)\w{8}/, "00000000"],
  ["entry.crc", /(?<=<archived-checksum style="sha1">)\w{8}/, "00000000"],
  ["entry.size", "<size>4<", "<size>3<"],
  ["entry.method", "x-gzip", "x-other"],
  ["input.truncated", "<offset>20<", "<offset>2000<"],
  ["xar.damaged", "</toc>", ""],
])("%s where the table has %s changed", async (code, from, to) => {
  const [toc, heap] = xarParts([{ name: "a", data: "data" }]);
  await expect(itemsOf(xarAround(toc.replace(from, to), heap))).rejects.toMatchObject({ code });
});

test("the table's own checksum and size are checked", async () => {
  const input = xar([{ name: "a" }]);
  await expect(planned(input, { limits: { headerSize: 99 } })).rejects.toMatchObject({ code: "limit.header-size" });
  input[input.length - 1] ^= 1;
  await expect(planned(input)).rejects.toMatchObject({ code: "xar.damaged" });
});

test("a product archive opens down to its payloads and scripts, and its ticket is no stray data", async () => {
  const scripts = { name: "Scripts", data: gzipSync(cpio([["./postinstall", "exit"]])) };
  const product = xar([
    { name: "Distribution", data: "<x/>" },
    { name: "a.pkg", files: component(gzipSync(PAYLOAD), [scripts]) },
  ]);
  const input = bytes(product, "t8lr", zeros(12), "ticket", "t8lr", zeros(12));
  expect((await written("unzip", input, { nested: true })).names).toEqual(
    expect.arrayContaining(["a.pkg/Payload/bin/tool", "a.pkg/Scripts/postinstall"]),
  );
  expect((await planned(input)).unread).toEqual([]);
});

const inPbzx = () => {
  const [start, rest] = [PAYLOAD.subarray(0, 300), PAYLOAD.subarray(300)];
  return pbzx([[start], [rest, run("xz", ["-c"], { input: rest }).bytes]]);
};

testWith("xz").each([
  ["gzip", () => gzipSync(PAYLOAD)],
  ["pbzx", inPbzx],
])("a check names the junk in a %s payload, and says how to build without it", (_, payload) => {
  const installer = xar(component(payload()));
  const { zipfork, text, read } = workspace({ "tool.pkg": installer, "in.zip": zip([["tool.pkg", installer]]) });
  for (const command of ["check tool.pkg", "strip --check tool.pkg", "check in.zip"]) {
    const { status, out, err } = zipfork(command);
    expect(status, command).toBe(1);
    for (const words of ["bin/._tool", "._bin", "pkgbuild"]) expect(out + err, command).toContain(words);
    expect(out, command).not.toContain("recover");
  }
  expect([zipfork("strip -fi tool.pkg").status, read("tool.pkg")]).toEqual([2, installer]);
  expect(zipfork("unzip --nested tool.pkg -o out").status).toBe(0);
  expect(text("out/tool/Payload/bin/tool")).toBe("#!/bin/sh\n");
});

testWith("xz")("a pbzx that is cut short is an error", async () => {
  await expect(planned(inPbzx().subarray(0, -9))).rejects.toMatchObject({ code: "input.truncated" });
});
