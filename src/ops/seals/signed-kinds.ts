// The packages whose seal only their maker can renew, and what the seal of each covers.
import { attempt, ZipforkError } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import { decodePath } from "../../base/paths.js";
import { decodeBinary, decoderFor, encodeBinary, markedUtf16 } from "../../base/text.js";
import { isBinaryPlist, type PlistValue, parseBinaryPlist } from "../../formats/attributes/plist.js";
import { elementsOf, pathInUrl, unescapeXml } from "../../formats/xml.js";

// Readers for the lists in which a signature names the files that it covers. A reader may give more than the paths, such
// as every string of a JSON file: a path too many costs at most a refusal, and one too few breaks a package.

/** Gives paths from the package's folder, or null if the list is not in its format. */
type ListReader = (list: Uint8Array, limits: Limits) => string[] | null;

export function decodeList(list: Uint8Array): string {
  const wide = markedUtf16(list);
  return wide ? decoderFor(wide)(list) : decodePath(list).replace(/^\ufeff/, "");
}

function captured(text: string, pattern: RegExp): string[] {
  return Array.from(text.matchAll(pattern), ([, path = ""]) => path);
}

/** The first group of each match of `pattern`. */
function matching(pattern: RegExp): ListReader {
  return (list) => captured(decodeList(list), pattern);
}

/** Apple's CodeResources, whose dictionaries `files` and `files2` have a key for each file. */
const plistKeys: ListReader = (list, limits) => {
  if (isBinaryPlist(list)) {
    const root = attempt(() => parseBinaryPlist(list, limits));
    if (root instanceof ZipforkError || !(root instanceof Map)) return null;
    const dictionaries: (PlistValue | undefined)[] = [root.get("files"), root.get("files2")];
    return dictionaries.flatMap((files) => (files instanceof Map ? [...files.keys()] : []));
  }
  const text = decodeList(list);
  const keys = captured(text, /<key>([^<]*)<\/key>/g).map(unescapeXml);
  return (text.includes("<plist") ? text.includes("</plist>") : keys.length > 0) ? keys : null;
};

/** Lines are folded at 72 bytes, even within a character, so they are joined before they are decoded. */
const javaManifest: ListReader = (list) =>
  captured(
    decodePath(encodeBinary(decodeBinary(list).replace(/(?:\r\n|\n|\r) /g, ""))),
    /(?:^|[\r\n])Name: ([^\r\n]*)/gi,
  );

/** The `attribute` of the elements that match `names`. An XML signature has URLs, which OPC ends with a query. */
function xmlValues(names: string, attribute: string): ListReader {
  return (list) => {
    const text = decodeList(list);
    if (!text.trimEnd().endsWith(">")) return null;
    const values = Array.from(elementsOf(text, names), ({ attributes }) => attributes.get(attribute)?.value ?? "");
    return values.flatMap((value) => [value, pathInUrl(value.split("?")[0] as string)]);
  };
}

/** Every key and string. */
const jsonStrings: ListReader = (list) => {
  const strings: string[] = [];
  try {
    JSON.parse(decodeList(list), (key, value) => void strings.push(key, typeof value === "string" ? value : ""));
  } catch {
    return null;
  }
  return strings;
};

/** mtree(5), which writes an awkward byte as a backslash and three octal digits. */
const mtree: ListReader = (list) =>
  captured(decodeBinary(list), /^(\.\/[^ \n]+)/gm).map((path) =>
    decodePath(
      encodeBinary(path.replace(/\\([0-3][0-7]{2})/g, (_, octal) => String.fromCharCode(Number(`0o${octal}`)))),
    ),
  );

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
  /** Without it, the seal covers just the markers and the lists. */
  readonly read?: ListReader;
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
const references = xmlValues("Reference|DataObjectReference", "URI");

/** Where two markers of one kind fit a path, the earlier wins. */
export const SIGNED_KINDS: readonly SignedKind[] = [
  // Apple's Code Signing Guide and TN2206: apps, plug-ins, frameworks and XCFrameworks, also inside an .ipa.
  {
    title: "bundle",
    markers: [`Contents/${CODE_RESOURCES}`, `Versions/*/${CODE_RESOURCES}`, CODE_RESOURCES],
    read: plistKeys,
    isCode: true,
    isBundle: true,
  },
  // Apple's Wallet passes and orders, and Safari's push packages.
  { title: "Apple pass", markers: ["signature"], lists: ["manifest.json"], read: jsonStrings, isBundle: true },

  // The JAR File Specification. Android's first scheme, App Bundles and Firefox's add-ons use it too.
  {
    title: "package",
    markers: ["META-INF/*.RSA", "META-INF/*.DSA", "META-INF/*.EC", "META-INF/cose.sig"],
    lists: ["META-INF/MANIFEST.MF", "META-INF/*.SF", "META-INF/cose.manifest"],
    read: javaManifest,
    isCode: true,
  },

  // NuGet's "Package Signatures Technical Details", and Microsoft's "App package format".
  { title: "NuGet package", markers: [".signature.p7s"], coversArchive: true },
  { title: "Windows app", markers: ["AppxSignature.p7x"], coversArchive: true },
  { title: "Windows app", markers: ["AppxBlockMap.xml"], read: xmlValues("File", "Name"), isUnsigned: true },
  // ECMA-376 part 2, in the places where Office and .NET (for VSIX and XPS) put the signatures.
  {
    title: "document",
    markers: ["_xmlsignatures/origin.sigs", "_xmlsignatures/sig1.xml"],
    lists: ["_xmlsignatures/*.xml"],
    read: references,
  },
  { title: "package", markers: ["package/services/digital-signature/xml-signature/*.psdsxs"], read: references },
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
    read: references,
  },

  // These keep their files in an inner archive.
  { title: "Ruby gem", markers: ["checksums.yaml.gz"], lists: ["data.tar.gz", "metadata.gz"], isUnsigned: true },
  { title: "Hex package", markers: ["CHECKSUM"], lists: ["contents.tar.gz"], isUnsigned: true },
  { title: "conda package", markers: ["info-*.tar.zst"], lists: ["pkg-*.tar.zst"], isUnsigned: true },

  {
    title: "conda package",
    markers: ["info/index.json"],
    lists: ["info/paths.json"],
    read: jsonStrings,
    isUnsigned: true,
  },
  {
    title: "conda package",
    markers: ["info/index.json"],
    lists: ["info/files"],
    read: matching(/^(.+)$/gm),
    isUnsigned: true,
  },
  { title: "Rust crate", markers: [".cargo-checksum.json"], read: jsonStrings, isUnsigned: true },
  // Module::Signature.
  {
    title: "Perl distribution",
    markers: ["SIGNATURE"],
    holds: /^-----BEGIN PGP SIGNED MESSAGE/m,
    read: matching(/^\w+ [\da-f]{32,} (.+)$/gm),
  },
  {
    title: "PEAR package",
    markers: ["package.xml", "package2.xml"],
    holds: /\smd5sum=/,
    read: xmlValues("file", "name"),
    listsBareNames: true,
    isUnsigned: true,
  },
  { title: "Ansible collection", markers: ["FILES.json"], holds: /"chksum_/, read: jsonStrings, isUnsigned: true },
  { title: "Puppet module", markers: ["checksums.json"], holds: /"[\da-f]{32}"/, read: jsonStrings, isUnsigned: true },

  // apk-v2(5): the signature and `datahash` are of the compressed bytes.
  { title: "Alpine package", markers: [".SIGN.*.pub"], coversArchive: true },
  { title: "Alpine package", markers: [".PKGINFO"], holds: /^datahash = /m, coversArchive: true, isUnsigned: true },
  { title: "Arch Linux package", markers: [".MTREE"], read: mtree, isUnsigned: true },
  { title: "FreeBSD package", markers: ["+MANIFEST"], read: jsonStrings, isUnsigned: true },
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
