// A part is never taken for the whole, and a failed read never for an absence.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { binHex, CLIPPING, TEXT_FORK } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { BIN, workspace } from "../support/cli.js";
import { audited, codesOf, itemsOf, listed, planned, written } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

const [ZIP, TAR] = [zip(pair("a")), tar(tarMember("a", "1"))];

test.each([
  ["two ZIPs", bytes(ZIP, ZIP)],
  ["two tars", bytes(TAR, TAR)],
  ["a ZIP and a tar", bytes(ZIP, TAR)],
  ["a tar and a ZIP", bytes(TAR, ZIP)],
  ["a ZIP and a gzipped tar", bytes(ZIP, gzipSync(TAR))],
  ["two gzipped tars", bytes(gzipSync(TAR), gzipSync(TAR))],
  ["a gzipped tar and a ZIP", bytes(gzipSync(TAR), ZIP)],
  ["two ZIPs in gzip", bytes(gzipSync(bytes(ZIP, ZIP)))],
])("%s, joined, are an error at the top and inside", async (_, joined) => {
  for (const [input, nested] of [
    [joined, false],
    [zip([["inner.zip", joined]]), true],
  ]) {
    const results = [listed(input, { nested }), planned(input, { nested }), written("extract", input, { nested })];
    for (const { diagnostics } of await Promise.all(results))
      expect(diagnostics).toContainEqual(expect.objectContaining({ code: "archive.joined", severity: "error" }));
    expect(await audited(input)).toContainEqual(expect.objectContaining({ code: "unreadable", incomplete: true }));
  }
});

test.each([
  "list",
  "show",
  "cat",
  "audit",
  "strip",
  "fix",
  "unzip",
  "extract -o o",
  "merge -o o",
  "pack -o o",
  "recover -o o",
])("%s of joined archives exits 2", (command) => {
  const { status, out, err } = workspace({ "j.zip": bytes(ZIP, ZIP) }).zipfork(`${command} j.zip`);
  expect([status, out + err]).toEqual([2, expect.stringContaining("archives joined")]);
});

testWith("strace", "setfattr").each(["pack --clean disk -o x.zip", "list disk/Note", "audit disk", "strip disk -o o"])(
  "%s fails on an attribute that is listed but cannot be read",
  (command) => {
    const { tool } = workspace({ "disk/Note": "" });
    const value = `0s${Buffer.from(TEXT_FORK).toString("base64")}`;
    tool("setfattr", ["-n", "user.com.apple.ResourceFork", "-v", value, "disk/Note"]);
    const failing = ["-f", "-o", "/dev/null", "-e", "trace=lgetxattr", "-e", "inject=lgetxattr:error=E2BIG"];
    const { status, err } = tool("strace", [...failing, process.execPath, BIN, ...command.split(" ")]);
    expect([status, err]).toEqual([2, expect.stringMatching(/com\.apple\.ResourceFork of .*Note/)]);
  },
);

const MAIL = `From: a\n\nhi\n${["one", "two", "three"].map((name) => binHex({ name, data: name.repeat(9000) })).join("\n--x\n")}`;

test.each(["\n", "\r\n"])("each BinHex file of a mail is an item, with the line end %j", async (end) => {
  const items = await itemsOf(bytes(MAIL.replaceAll("\n", end)));
  expect(items.map(({ path, data, metadata }) => [path, data, metadata.resourceFork])).toEqual(
    ["one", "two", "three"].map((name) => [name, bytes(name.repeat(9000)), TEXT_FORK]),
  );
});

test("a mail inside an archive gives each file, and is kept for its own text", async () => {
  const { names } = await written("extract", zip([["m.eml", MAIL]]), { nested: true, layout: "data" });
  expect(names).toEqual(["m (2).eml", "m.eml/one", "m.eml/three", "m.eml/two"]);
});

test("a damaged later BinHex file is an error, and strip leaves a mail of several as it is", async () => {
  const { records, diagnostics } = await listed(bytes(MAIL.slice(0, -200)));
  expect([records.length, codesOf(diagnostics), diagnostics[0].severity]).toEqual([
    2,
    ["binhex.several untitled"],
    "error",
  ]);
  const plan = await planned(bytes(MAIL), { force: true });
  expect([plan.changed, plan.diagnostics[0].severity]).toEqual([false, "error"]);
});

test("a folder's headers are read from a __MACOSX above it", () => {
  const { zipfork, tree } = workspace({ "in/fonts/a/Note": "", "__MACOSX/in/fonts/a/._Note": CLIPPING });
  expect(zipfork("extract -q in/fonts -o out")).toMatchObject({ status: 0, err: "" });
  expect(tree("out")).toEqual(["a/Note", "a/Note.meta.json", "a/Note.rsrc"]);
  expect(zipfork("pack --clean in/fonts -o x.zip").status).toBe(3);
});
