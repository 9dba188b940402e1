import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { HEADER, PRIVATE_HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { audited, planned, stripped } from "../../support/library.js";
import { fixed } from "../../support/packages.js";
import {
  asTar,
  asZip,
  DS_STORE,
  SEALED_AROUND,
  SIGNATURE,
  SIGNED_KINDS,
  sealedEntries,
  under,
} from "../../support/signed-packages.js";
import { namesIn } from "../../support/zip.js";

const APP = SIGNED_KINDS["Mac app"];
const LIST = "My.app/Contents/_CodeSignature/CodeResources";
const refusalOf = async (files, options) => (await planned(asZip(files), options)).refusal?.message ?? null;

test("a refusal names the package and the file, and force overrides it", async () => {
  const files = sealedEntries(APP, { "www/._x.js": HEADER, "www/x.js": "x" });
  expect(await refusalOf(files)).toBe(
    "the bundle My.app is signed, and removing My.app/Contents/www/._x.js would break that",
  );
  expect(await refusalOf(files, { force: true })).toBeNull();
});

test.each([
  ["cut short", "<plist><dict><key>files</key>"],
  ["in no known format", "x"],
  ["a damaged binary list", "bplist00"],
])("a list that is %s covers its whole bundle, and nothing beside it", async (_, list) => {
  const app = { [LIST]: list, "My.app/Contents/a": "a" };
  expect(await refusalOf({ ...app, "My.app/Contents/.DS_Store": DS_STORE })).toMatch(/CodeResources cannot be read/);
  expect(await refusalOf({ ...app, ".DS_Store": DS_STORE, "__MACOSX/My.app/Contents/._a": HEADER })).toBeNull();
});

test("a framework inside an app has its own seal", async () => {
  const framework = sealedEntries(SIGNED_KINDS.framework, { "Resources/.DS_Store": DS_STORE });
  expect(await refusalOf(sealedEntries(APP, {}, under("Frameworks/", framework)))).toMatch(/Kit.framework is signed/);
});

test("a list covers a file whose accents are stored apart, and one in UTF-16 is read", async () => {
  const list = Buffer.from('\ufeff<Signature><Reference URI="caf%C3%A9/.DS_Store"/></Signature>', "utf16le");
  const signed = { "META-INF/documentsignatures.xml": list };
  expect(await refusalOf({ ...signed, "cafe\u0301/.DS_Store": DS_STORE })).toMatch(/is signed/);
  expect(await refusalOf({ ...signed, ".DS_Store": DS_STORE })).toBeNull();
});

test("fix gives a file back the spelling that its list has", async () => {
  const entries = sealedEntries(SIGNED_KINDS["vendored crate"], { café: "x" });
  const input = asZip(Object.fromEntries(Object.entries(entries).map(([path, data]) => [path.normalize("NFD"), data])));
  expect(namesIn((await fixed(input)).output)).toContain("vendor/menu/café");
});

test.each(Object.entries(SEALED_AROUND))(
  "%s seals its inner archive, but not the junk beside it",
  async (name, build) => {
    const sealedJunk = build(gzipSync(asTar({ a: bytes("a"), ".DS_Store": DS_STORE })));
    await expect(stripped(sealedJunk, { name, nested: true })).rejects.toMatchObject({ code: "strip.signature" });
    const looseJunk = build(gzipSync(asTar({ a: bytes("a") })), { ".DS_Store": DS_STORE });
    expect((await stripped(looseJunk, { name, nested: true })).plan.summary.dsStores).toBe(1);
  },
);

test.each([
  ["a signature in words", { SIGNATURE: "Yours, Ann" }],
  ["a signature with no manifest", { signature: SIGNATURE }],
  ["another package.xml", { "package.xml": '<package><file name=".DS_Store"/></package>' }],
  ["an unpacked NuGet package", { "packages/p/.signature.p7s": SIGNATURE, "packages/p/.DS_Store": DS_STORE }],
  ["the header of a signature", { "META-INF/._A.RSA": HEADER, "META-INF/A.SF": "Name: .DS_Store\n" }],
])("%s seals nothing", async (_, files) => {
  expect(await refusalOf({ ...files, ".DS_Store": DS_STORE })).toBeNull();
});

test("audit advises --force only for what a signature covers", async () => {
  const adviceFor = async (files) => (await audited(asZip(files))).find(({ code }) => code === "download-url").advice;
  const header = { "._a": PRIVATE_HEADER };
  expect(await adviceFor(sealedEntries(APP, { a: "a", ...header }))).toContain("--force");
  expect(await adviceFor(sealedEntries(APP, { a: "a" }, header))).not.toContain("--force");
});
