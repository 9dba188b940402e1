// A part is never taken for the whole, and a failed read never for an absence.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { TEXT_FORK } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { BIN, workspace } from "../support/cli.js";
import { audited, listed, planned, written } from "../support/library.js";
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

test("an ar archive is named as unread", async () => {
  const ar = bytes("!<arch>\n", "._a/".padEnd(48), "2".padEnd(10), "`\nhi");
  expect(await audited(zip([["lib.a", ar]]))).toContainEqual(expect.objectContaining({ code: "unopened-archive" }));
});
