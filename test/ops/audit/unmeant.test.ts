import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { header, plist, WHERE_FROMS } from "../../support/apple.js";
import { bytes, zeros } from "../../support/bytes.js";
import { audited, codesOf, written } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";
import { pair, SYMLINK, zip } from "../../support/zip.js";

const found = (entries) => audited(zip(entries), { ignore: ["owner-id", "unsafe-path"] });
const pem = (kind) => `-----BEGIN ${kind}-----\nAAAA\n-----END ${kind}-----\n`;

test.each([
  ...[".env", "app/.env.local", ".env.production", ".ssh/id_rsa", "id_ed25519", "AuthKey_AB12.p8", "Signing.p12"].map(
    (name) => [name, "secret-file"],
  ),
  ["server.key", "secret-file"],
  ["privkey.pem", "secret-file"],
  ["aws.pem", "secret-file", pem("RSA PRIVATE KEY")],
  ["~$Report.docx", "work-file"],
  [".~lock.Plan.odt#", "work-file"],
  ["sub/.git", "work-file"],
])("%s is a %s", async (name, code, data = "text") => {
  expect(codesOf(await found([[name, data]]))).toEqual([`${code} ${name}`]);
});

test.each([
  ...[
    ".env.example",
    ".env.local.sample",
    ".envelope",
    ".env/bin/python",
    "id_rsa.pub",
    "public.key",
    "pubkey.pem",
  ].map((name) => [name]),
  ...[".gitignore", ".github/ci.yml", "a.git", "ca.pem", "notes.icloud", "~$5"].map((name) => [name]),
  ["keys.pem", pem("CERTIFICATE")],
  ["apt.key", pem("PGP PUBLIC KEY BLOCK")],
  ["Talk.key", zip([["Index/Document.iwa", "x"]])],
  ["Talk.key/Index.apxl"],
])("%s is no finding", async (name, data = "text") => {
  expect(await found([[name, data]])).toEqual([]);
});

test("a repository or Xcode's settings are one finding, whatever they hold", async () => {
  const names = [".git/", ".git/HEAD", ".git/a/.env", "A.xcodeproj/xcuserdata/ann.xcuserdatad/A.xcuserstate"];
  expect(codesOf(await found(names.map((name) => [name])))).toEqual([
    "work-file .git",
    "work-file A.xcodeproj/xcuserdata",
  ]);
});

test.each([
  ["/Users/ann/Client", "ann"],
  ["/home/bo", "bo"],
  ["C:\\Users\\Cy Lee\\x", "Cy Lee"],
  ["../../Users/ann/x", "ann"],
  ["/Volumes/Macintosh HD/Users/ann/x", "ann"],
  ["/Users/Shared/x", undefined],
  ["/Applications", undefined],
  ["home/index.html", undefined],
])("a link to %s names the account %s", async (target, account) => {
  const values = (await found([["l", target, { mode: SYMLINK }]])).map(({ value }) => value);
  expect(values).toEqual(account ? [{ account, target }] : []);
});

test("audit and unzip name a placeholder, unless its file is there", async () => {
  const entries = ["d/.Gone.pdf.icloud", "d/.Here.pdf.icloud", "d/Here.pdf"].map((name) => [name, "text"]);
  expect(await found(entries)).toMatchObject([{ code: "icloud-placeholder", value: "Gone.pdf" }]);
  expect(codesOf((await written("unzip", zip(entries))).diagnostics)).toEqual(["unzip.placeholder d/.Gone.pdf.icloud"]);
});

test.each([
  ["picture", "\x89PNG\r\n\x1a\n"],
  ["movie", "\0\0\0\x14ftypqt  "],
  ["PDF", "%PDF-1.4\n"],
])("a ZIP at the end of a large %s is audited", async (_, start) => {
  const hidden = zip(pair("a", header({ xattrs: { [WHERE_FROMS]: plist(["https://example.com/"]) } })));
  for (const method of [0, 8]) {
    const findings = await found([["large", bytes(start, zeros(1_100_000), hidden), { method }]]);
    expect(findings).toMatchObject([{ code: "download-url", path: "large!/a", needs: ["nested"] }]);
  }
});

test.each([
  ["a RAR archive", "Rar!\x1a\x07\0 and the rest"],
  ["a tar", tar(tarMember("a", "text"))],
  ["a gzip file", gzipSync("text")],
  [null, "nothing"],
])("a picture that ends with %s is named as not read", async (title, hidden) => {
  for (const [size, method] of [
    [100, 8],
    [1_100_000, 0],
    [1_100_000, 8],
  ]) {
    const picture = bytes("\x89PNG\r\n\x1a\n", zeros(size), "IEND\xaeB`\x82", hidden);
    const expected = title ? [{ code: "unopened-archive", message: expect.stringContaining(title) }] : [];
    expect(await found([["a.png", picture, { method }]])).toMatchObject(expected);
  }
});
