// A small package of each kind whose seal zipfork cannot renew. The lists and digests are laid out as each format's
// specification has them. The cryptographic signatures are stand-ins, since only the bytes that they cover matter here.
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { plist } from "./apple.js";
import { bytes, le16, le32, le64, utf8, zeros } from "./bytes.js";
import { tar, tarMember } from "./tar.js";
import { zip } from "./zip.js";

const digest = (name, data, form = "hex") => createHash(name).update(bytes(data)).digest(form);
const each = (files, line) => Object.entries(files).map(([path, data]) => line(path, data));
const lines = (files, line) => each(files, line).join("");
const byPath = (files, value) => Object.fromEntries(each(files, (path, data) => [path, value(data)]));
const xml = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
const url = (path) => path.split("/").map(encodeURIComponent).join("/");
/** As Python writes it, with an escape for each character outside ASCII. */
const json = (value) =>
  JSON.stringify(value, null, 1).replace(/[^\0-~]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const SIGNATURE = bytes("\x30\x82\x00\x20", zeros(32));
export const DS_STORE = bytes("\0\0\0\x01Bud1", zeros(120));

export const under = (folder, files) => Object.fromEntries(each(files, (path, data) => [folder + path, data]));
export const asZip = (files, options) => zip(Object.entries(files), options);
export const asTar = (files) =>
  tar(
    ...each(files, (path, data) =>
      tarMember(path, data, { pax: utf8(path).length > 99 ? { path: utf8(path) } : null }),
    ),
  );

function codeResources(files) {
  const keys = lines(files, (path, data) => {
    return `<key>${xml(path)}</key><dict><key>hash2</key><data>${digest("sha256", data, "base64")}</data></dict>\n`;
  });
  const rules = String.raw`<key>^.*</key><true/><key>^(.*/)?\.DS_Store$</key><dict><key>omit</key><true/></dict>`;
  return utf8(`<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict>
    <key>files2</key><dict>${keys}</dict><key>rules2</key><dict>${rules}</dict></dict></plist>\n`);
}

/** Its lines are folded at 72 bytes, even within a character. */
function javaManifest(files) {
  const fold = (line) =>
    bytes(
      Buffer.from(line)
        .toString("latin1")
        .replace(/.{70}(?=.)/gs, "$&\r\n "),
      "\r\n",
    );
  const section = (path, data) => [`Name: ${path}`, `SHA-256-Digest: ${digest("sha256", data, "base64")}`, ""];
  return bytes(...["Manifest-Version: 1.0", "", ...each(files, section).flat()].map(fold));
}

function xmlSignature(files, uri = url) {
  const references = lines(files, (path, data) => {
    const value = `<ds:DigestValue>${digest("sha256", data, "base64")}</ds:DigestValue>`;
    return `<ds:Reference URI="${xml(uri(path))}">${value}</ds:Reference>`;
  });
  return utf8(`<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">${references}</ds:Signature>`);
}

function mtree(files) {
  const octal = (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const escaped = (path) =>
    Buffer.from(path)
      .toString("latin1")
      .replace(/[^!-~]|[#=\\]/g, octal);
  const rows = lines(files, (path, data) => `./${escaped(path)} time=0.0 sha256digest=${digest("sha256", data)}\n`);
  return gzipSync(`#mtree\n/set type=file uid=0 gid=0 mode=644\n${rows}`);
}

function withApkBlock(files) {
  const plain = Buffer.from(asZip(files));
  const start = plain.readUInt32LE(plain.length - 6);
  const block = bytes(le64(72), le64(40), le32(0x7109871a), SIGNATURE, le64(72), "APK Sig Block 42");
  plain.writeUInt32LE(start + block.length, plain.length - 6);
  return bytes(plain.subarray(0, start), block, plain.subarray(start));
}

function withOtaComment(files) {
  const length = 18 + SIGNATURE.length + 6;
  return asZip(files, { comment: bytes("signed by SignApk\0", SIGNATURE, le16(SIGNATURE.length + 6, 0xffff, length)) });
}

const appleBundle = (name, root, list = codeResources) => ({
  name,
  root,
  own: { "Info.plist": "<plist/>" },
  seal: (files) => ({ "_CodeSignature/CodeResources": list(files) }),
});

const javaSignature = (name, signer, block, own = {}) => ({
  name,
  own,
  seal: (files) => ({
    "META-INF/MANIFEST.MF": javaManifest(files),
    [`META-INF/${signer}.SF`]: javaManifest(files),
    [`META-INF/${signer}.${block}`]: SIGNATURE,
  }),
});

const opc = (name, list) => ({
  name,
  own: { "[Content_Types].xml": "<Types/>" },
  seal: (files) => ({ [list]: xmlSignature(files, (path) => `/${url(path)}?ContentType=application/octet-stream`) }),
});

/**
 * `name` is the archive's, and `root` the package's folder in it. `own` are the files that every such package has.
 * `seal` gives the files that seal `files`, and `pack` the archive. One that `isWhole` covers all of the archive.
 */
export const SIGNED_KINDS = {
  "Mac app": appleBundle("My.zip", "My.app/Contents/"),
  "iOS app": appleBundle("My.ipa", "Payload/My.app/"),
  framework: appleBundle("Kit.zip", "Kit.framework/Versions/A/"),
  XCFramework: appleBundle("Kit.zip", "Kit.xcframework/"),
  "bundle with a binary list": appleBundle("My.zip", "My.app/", (files) => plist({ files: byPath(files, () => "x") })),
  "Wallet pass": {
    name: "ticket.pkpass",
    own: { "pass.json": "{}" },
    seal: (files) => ({ "manifest.json": json(byPath(files, (data) => digest("sha1", data))), signature: SIGNATURE }),
  },
  JAR: javaSignature("lib.jar", "SIGNER", "EC"),
  "APK, scheme 1": javaSignature("app.apk", "CERT", "RSA", { "AndroidManifest.xml": "x" }),
  "Android App Bundle": javaSignature("app.aab", "KEY0", "DSA", { "BundleConfig.pb": "x" }),
  "APK, schemes 2 to 4": { name: "app.apk", own: { "AndroidManifest.xml": "x" }, pack: withApkBlock, isWhole: true },
  "Android update": { name: "ota.zip", pack: withOtaComment, isWhole: true },
  "Firefox add-on": {
    name: "add-on.xpi",
    seal: (files) => ({
      "META-INF/manifest.mf": javaManifest(files),
      "META-INF/mozilla.sf": "Signature-Version: 1.0\n",
      "META-INF/mozilla.rsa": SIGNATURE,
    }),
  },
  "Firefox add-on, COSE": {
    name: "add-on.xpi",
    seal: (files) => ({ "META-INF/cose.manifest": javaManifest(files), "META-INF/cose.sig": SIGNATURE }),
  },
  "Chrome extension": {
    name: "extension.crx",
    pack: (files) => asZip(files, { prefix: bytes("Cr24", le32(3, SIGNATURE.length), SIGNATURE) }),
    isWhole: true,
  },
  NuGet: { name: "p.nupkg", own: { "p.nuspec": "x" }, seal: () => ({ ".signature.p7s": SIGNATURE }), isWhole: true },
  "signed MSIX": {
    name: "app.msix",
    seal: () => ({ "AppxBlockMap.xml": "<BlockMap/>", "AppxSignature.p7x": bytes("PKCX", SIGNATURE) }),
    isWhole: true,
  },
  "unsigned MSIX": {
    name: "app.msix",
    seal: (files) => ({
      "AppxBlockMap.xml": utf8(
        `<BlockMap>${lines(files, (path, data) => `<File Name="${xml(path.replaceAll("/", "\\"))}" Size="${data.length}"><Block Hash="${digest("sha256", data, "base64")}"/></File>`)}</BlockMap>`,
      ),
    }),
    spell: url,
  },
  "Office document": opc("letter.docx", "_xmlsignatures/sig1.xml"),
  VSIX: opc("tool.vsix", "package/services/digital-signature/xml-signature/1f.psdsxs"),
  OpenDocument: { name: "letter.odt", seal: (files) => ({ "META-INF/documentsignatures.xml": xmlSignature(files) }) },
  "signed EPUB": { name: "book.epub", seal: (files) => ({ "META-INF/signatures.xml": xmlSignature(files) }) },
  "ASiC with XAdES": { name: "deed.asice", seal: (files) => ({ "META-INF/signatures0.xml": xmlSignature(files) }) },
  "ASiC with CAdES": {
    name: "deed.asice",
    seal: (files) => ({
      "META-INF/ASiCManifest1.xml": `<asic:ASiCManifest>${lines(files, (path) => `<asic:DataObjectReference URI="${url(path)}"/>`)}</asic:ASiCManifest>`,
      "META-INF/signature1.p7s": SIGNATURE,
    }),
  },
  "vendored crate": {
    name: "vendor.tar",
    root: "vendor/menu/",
    seal: (files) => ({ ".cargo-checksum.json": json({ files: byPath(files, (data) => digest("sha256", data)) }) }),
  },
  conda: {
    name: "menu-1.0-0.tar",
    own: { "info/index.json": "{}" },
    seal: (files) => ({
      "info/paths.json": json({
        paths: each(files, (_path, data) => ({ _path, path_type: "hardlink", sha256: digest("sha256", data) })),
        paths_version: 1,
      }),
    }),
  },
  "older conda": {
    name: "menu-1.0-0.tar",
    own: { "info/index.json": "{}" },
    seal: (files) => ({ "info/files": utf8(lines(files, (path) => `${path}\n`)) }),
  },
  CPAN: {
    name: "Menu-1.0.tar",
    root: "Menu-1.0/",
    own: { MANIFEST: "MANIFEST\n" },
    seal: (files) => ({
      SIGNATURE: utf8(
        `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n${lines(files, (path, data) => `SHA256 ${digest("sha256", data)} ${path}\n`)}-----BEGIN PGP SIGNATURE-----\n`,
      ),
    }),
  },
  PEAR: {
    name: "Menu-1.0.tar",
    root: "Menu-1.0/",
    seal: (files) => ({
      "../package.xml": utf8(
        `<package xmlns="http://pear.php.net/dtd/package-2.0"><name>Menu</name><contents><dir name="/">${lines(files, (path, data) => `<file md5sum="${digest("md5", data)}" name="${xml(path)}" role="php"/>`)}</dir></contents></package>`,
      ),
    }),
  },
  Ansible: {
    name: "cafe-menu-1.0.0.tar",
    seal: (files) => ({
      "MANIFEST.json": json({ file_manifest_file: { name: "FILES.json" } }),
      "FILES.json": json({
        files: each(files, (name, data) => ({ name, ftype: "file", chksum_sha256: digest("sha256", data) })),
      }),
    }),
  },
  Puppet: {
    name: "cafe-menu-1.0.0.tar",
    root: "cafe-menu-1.0.0/",
    own: { "metadata.json": "{}" },
    seal: (files) => ({ "checksums.json": json(byPath(files, (data) => digest("md5", data))) }),
  },
  "Arch Linux": {
    name: "menu.pkg.tar",
    own: { ".PKGINFO": "pkgname = menu\n" },
    seal: (files) => ({ ".MTREE": mtree(files) }),
  },
  Alpine: {
    name: "menu.tar",
    own: { ".PKGINFO": "pkgname = menu\ndatahash = 00\n" },
    seal: () => ({ ".SIGN.RSA.key.pub": SIGNATURE }),
    isWhole: true,
  },
  FreeBSD: {
    name: "menu.tar",
    seal: (files) => ({
      "+MANIFEST": json({
        files: under(
          "/",
          byPath(files, (data) => `1$${digest("sha256", data)}`),
        ),
      }),
    }),
  },
  "Go module": {
    name: "v1.2.0.zip",
    root: "example.com/menu@v1.2.0/",
    own: { "go.mod": "module example.com/menu\n" },
    isWhole: true,
  },
};

/** The packages that keep their files in an inner archive, and seal that. Each takes that, and more files. */
export const SEALED_AROUND = {
  "menu.gem": (inner, later) =>
    asTar({
      ...later,
      "metadata.gz": gzipSync("name: menu\n"),
      "data.tar.gz": inner,
      "checksums.yaml.gz": gzipSync(`---\nSHA256:\n  data.tar.gz: ${digest("sha256", inner)}\n`),
    }),
  "signed.gem": (inner, later) =>
    asTar({ ...later, "metadata.gz": gzipSync("name: menu\n"), "data.tar.gz": inner, "data.tar.gz.sig": SIGNATURE }),
  "hex.tar": (inner, later) =>
    asTar({
      ...later,
      VERSION: "3",
      CHECKSUM: digest("sha256", bytes("3", "{}.", inner)).toUpperCase(),
      "metadata.config": "{}.",
      "contents.tar.gz": inner,
    }),
  "menu.conda": (inner, later) => asZip({ ...later, "info-menu.tar.zst": "x", "pkg-menu.tar.zst": inner }),
  "vs-code.zip": (inner, later) => asZip({ ...later, "menu.vsix": inner, "menu.signature.p7s": SIGNATURE }),
  "helm.tar": (inner, later) =>
    asTar({ ...later, "menu-1.0.tgz": inner, "menu-1.0.tgz.prov": "-----BEGIN PGP SIGNED MESSAGE-----\n" }),
  "maven.zip": (inner, later) =>
    asZip({ ...later, "a/menu.tar.gz": inner, "a/menu.tar.gz.asc": "-----BEGIN PGP SIGNATURE-----\n" }),
};

/** The entries of a package with `files` sealed, and `later` added afterwards. */
export function sealedEntries({ root = "", own = {}, seal = () => ({}), spell = (path) => path }, files, later = {}) {
  const sealed = { ...own, ...files };
  const spelt = Object.fromEntries(each(sealed, (path, data) => [path in own ? path : spell(path), data]));
  const entries = under(root, { ...seal(sealed), ...spelt, ...later });
  return Object.fromEntries(each(entries, (path, data) => [path.replace(/[^/]+\/\.\.\//, ""), bytes(data)]));
}

export const packed = ({ name, pack = name.endsWith(".tar") ? asTar : asZip }, entries) => pack(entries);
