// The packages whose seal only their maker can renew, and what the seal of each covers.

import type { Seal } from "./seal.js";
import type * as Readers from "./signed-lists.js";
import type { ListReader } from "./signed-lists.js";

/** Paths start at the package's folder. In them `*` stands for part of one name, and letter case does not matter. */
export interface SignedKind {
  /** With no article. */
  readonly title: string;
  /** Any of these files suggests the package. Every input is searched for them, so their names should be rare. */
  readonly markers: readonly string[];
  /** The files that hold the seal, of which there must be one. By default, the markers. */
  readonly lists?: readonly string[];
  /** What a list must hold, where its name is too common to tell. */
  readonly holds?: RegExp;
  /** Picks the reader of its lists. Without it, the seal covers just the markers and the lists. */
  readonly read?: (readers: typeof Readers) => ListReader;
  /** It has checksums, but need not be signed. */
  readonly isUnsigned?: boolean;
  /** The seal is of the archive's own bytes, so any change breaks it. It means nothing once the package is unpacked. */
  readonly coversArchive?: boolean;
  /** It is code, whose signature covers more than it lists. A file that is not listed may go, but may not change. */
  readonly isCode?: boolean;
  /** On disk it is a folder that is used whole, and a file that is added to it breaks the seal too. */
  readonly isBundle?: boolean;
  /** The lists name a file from the folder around it, so only the last part of a path is compared. */
  readonly listsBareNames?: boolean;
}

const CODE_RESOURCES = "_CodeSignature/CodeResources";

/** Where two markers of one kind fit a path, the earlier wins. */
export const SIGNED_KINDS: readonly SignedKind[] = [
  // Apple's Code Signing Guide and TN2206: apps, plug-ins, frameworks and XCFrameworks, also inside an .ipa.
  {
    title: "bundle",
    markers: [`Contents/${CODE_RESOURCES}`, `Versions/*/${CODE_RESOURCES}`, CODE_RESOURCES],
    read: (readers) => readers.plistKeys,
    isCode: true,
    isBundle: true,
  },
  // Apple's Wallet passes and orders, and Safari's push packages.
  {
    title: "Apple pass",
    markers: ["signature"],
    lists: ["manifest.json"],
    read: (readers) => readers.jsonStrings,
    isBundle: true,
  },

  // The JAR File Specification. Android's first scheme, App Bundles and Firefox's add-ons use it too.
  {
    title: "package",
    markers: ["META-INF/*.RSA", "META-INF/*.DSA", "META-INF/*.EC", "META-INF/cose.sig"],
    lists: ["META-INF/MANIFEST.MF", "META-INF/*.SF", "META-INF/cose.manifest"],
    read: (readers) => readers.javaManifest,
    isCode: true,
  },

  // NuGet's "Package Signatures Technical Details", and Microsoft's "App package format".
  { title: "NuGet package", markers: [".signature.p7s"], coversArchive: true },
  { title: "Windows app", markers: ["AppxSignature.p7x"], coversArchive: true },
  {
    title: "Windows app",
    markers: ["AppxBlockMap.xml"],
    read: (readers) => readers.xmlValues("File", "Name"),
    isUnsigned: true,
  },
  // ECMA-376 part 2, in the places where Office and .NET (for VSIX and XPS) put the signatures.
  {
    title: "document",
    markers: ["_xmlsignatures/origin.sigs", "_xmlsignatures/sig1.xml"],
    lists: ["_xmlsignatures/*.xml"],
    read: (readers) => readers.references,
  },
  {
    title: "package",
    markers: ["package/services/digital-signature/xml-signature/*.psdsxs"],
    read: (readers) => readers.references,
  },
  // OpenDocument part 2, EPUB's container format, and ETSI EN 319 162 (ASiC).
  {
    title: "document",
    markers: [
      "mimetype",
      "META-INF/*signatures.xml",
      "META-INF/*signatures0.xml",
      "META-INF/*manifest.xml",
      "META-INF/*.p7s",
    ],
    lists: ["META-INF/*signature*.xml", "META-INF/ASiC*.xml"],
    read: (readers) => readers.references,
  },

  // These keep their files in an inner archive.
  { title: "Ruby gem", markers: ["checksums.yaml.gz"], lists: ["data.tar.gz", "metadata.gz"], isUnsigned: true },
  { title: "Hex package", markers: ["CHECKSUM"], lists: ["contents.tar.gz"], isUnsigned: true },
  { title: "conda package", markers: ["info-*.tar.zst"], lists: ["pkg-*.tar.zst"], isUnsigned: true },

  {
    title: "conda package",
    markers: ["info/index.json"],
    lists: ["info/paths.json"],
    read: (readers) => readers.jsonStrings,
    isUnsigned: true,
  },
  {
    title: "conda package",
    markers: ["info/index.json"],
    lists: ["info/files"],
    read: (readers) => readers.matching(/^(.+)$/gm),
    isUnsigned: true,
  },
  { title: "Rust crate", markers: [".cargo-checksum.json"], read: (readers) => readers.jsonStrings, isUnsigned: true },
  // Module::Signature.
  {
    title: "Perl distribution",
    markers: ["SIGNATURE"],
    holds: /^-----BEGIN PGP SIGNED MESSAGE/m,
    read: (readers) => readers.matching(/^\w+ [\da-f]{32,} (.+)$/gm),
  },
  {
    title: "PEAR package",
    markers: ["package.xml", "package2.xml"],
    holds: /\smd5sum=/,
    read: (readers) => readers.xmlValues("file", "name"),
    listsBareNames: true,
    isUnsigned: true,
  },
  {
    title: "Ansible collection",
    markers: ["FILES.json"],
    holds: /"chksum_/,
    read: (readers) => readers.jsonStrings,
    isUnsigned: true,
  },
  {
    title: "Puppet module",
    markers: ["checksums.json"],
    holds: /"[\da-f]{32}"/,
    read: (readers) => readers.jsonStrings,
    isUnsigned: true,
  },

  // apk-v2(5): the signature and `datahash` are of the compressed bytes.
  { title: "Alpine package", markers: [".SIGN.*.pub"], coversArchive: true },
  { title: "Alpine package", markers: [".PKGINFO"], holds: /^datahash = /m, coversArchive: true, isUnsigned: true },
  { title: "Arch Linux package", markers: [".MTREE"], read: (readers) => readers.mtree, isUnsigned: true },
  { title: "FreeBSD package", markers: ["+MANIFEST"], read: (readers) => readers.jsonStrings, isUnsigned: true },
];

/**
 * A signature of one file lies beside it, under its name and one of these: OpenPGP's, minisign's, Sigstore's, Helm's
 * provenance, the fourth scheme of an APK, and those of a wheel's RECORD and of a gem's parts.
 */
const ADDED_ENDINGS = [
  ".asc",
  ".sig",
  ".sign",
  ".gpg",
  ".minisig",
  ".sigstore",
  ".sigstore.json",
  ".prov",
  ".idsig",
  ".jws",
  ".p7s",
];
/** VS Code's signatures take the place of `.vsix`. */
const VSIX_ENDINGS = [".sigzip", ".signature.p7s"];

export const DETACHED_ENDINGS = [...ADDED_ENDINGS, ...VSIX_ENDINGS];

/** Where a signature of the file at `path` would be. */
export function detachedSignaturesOf(path: string): string[] {
  const replaced = path.endsWith(".vsix") ? VSIX_ENDINGS.map((ending) => path.slice(0, -5) + ending) : [];
  return [...ADDED_ENDINGS.map((ending) => path + ending), ...replaced];
}

export const DOING = { remove: "removing", rewrite: "changing", rename: "renaming" } as const;

/** Matches the end of a path that is one of a kind's `patterns`. The package's folder is what comes before. */
export function patternFor(patterns: readonly string[]): RegExp {
  // A name is at most 255 characters long wherever it can be unpacked, and the bound keeps the search linear.
  const sources = patterns.map((pattern) => pattern.replace(/[.+]/g, "\\$&").replaceAll("*", "[^/]{0,255}"));
  return new RegExp(`(?<=^|/)(?:${sources.join("|")})$`, "i");
}

export function sealOfArchive(description: string): Seal {
  return { signedFolder: "", covers: () => true, check: () => `${description}, and any change would break that` };
}

export function endingsOf(patterns: readonly string[]): string[] {
  return patterns.map((pattern) => pattern.replace(/^.*[/*]/, ""));
}
