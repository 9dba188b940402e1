import { hasSignature, u16be } from "../base/bytes.js";
import { decodeBinary, encodeBinary, tryReadableText } from "../base/text.js";

export const ARCHIVE_NAME =
  /\.(?:zip|tar|t[gx]z|tzst|tbz2?|tar\.(?:gz|xz|zst|bz2)|jar|war|aar|apk|ipa|epub|cbz|kmz|whl|xpi|vsix|nupkg)$/i;

export const PICT_EXTENSION = /\.(pict|pct|pic)$/i;

type Signature = readonly [bytes: string, name: string];

const UNOPENED_ARCHIVES: readonly Signature[] = [
  ["7z\xbc\xaf\x27\x1c", "a 7z archive"],
  ["Rar!\x1a\x07", "a RAR archive"],
  ["StuffIt!", "a StuffIt X archive"],
  ["StuffIt (c)", "a StuffIt archive"],
  ["SIT!", "a StuffIt archive"],
  ["SITD", "a StuffIt archive"],
  ["\xab\xcd\0\x54", "a DiskDoubler file"],
  ["DDAR\0", "a DiskDoubler file"],
  ["DDA2\0", "a DiskDoubler file"],
  ["xar!\0", "a XAR archive or installer package"],
  ["!<arch>\ndebian-binary", "a Debian package"],
  ["!<arch>\n", "an ar archive"],
  ["\xed\xab\xee\xdb", "an RPM package"],
  ["MSCF\0\0\0\0", "a Windows cabinet"],
  ["\x1f\x9d\x90", "a file packed by compress (.Z)"],
  ["LZIP\x01", "an lzip file"],
  ["\x5d\0\0\x80\0", "an LZMA file"],
  ["\x5d\0\0\0\x04", "an LZMA file"],
  ["\x04\x22\x4d\x18", "an LZ4 file"],
  ["encrcdsa", "an encrypted disk image (DMG)"],
];

/** Every file in an archive is asked about, and its first two bytes rule out nearly all. */
const UNOPENED_STARTS = /* @__PURE__ */ new Set(
  ["07", "ST", ...UNOPENED_ARCHIVES.map(([bytes]) => bytes)].map((bytes) => u16be(encodeBinary(bytes), 0)),
);

export const COMPACT_PRO_KIND = "a Compact Pro archive";

/** The kinds that `unar` reads, and whether their names are in a classic Mac encoding. */
const UNAR_KINDS = new Map([
  ["a StuffIt archive", { hasMacNames: true }],
  [COMPACT_PRO_KIND, { hasMacNames: true }],
  ["a DiskDoubler file", { hasMacNames: true }],
  ["a StuffIt X archive", { hasMacNames: false }],
  ["a 7z archive", { hasMacNames: false }],
  ["a RAR archive", { hasMacNames: false }],
  ["a Windows cabinet", { hasMacNames: false }],
]);

export function unarKind(kind: string | null): { readonly hasMacNames: boolean } | undefined {
  return UNAR_KINDS.get(kind ?? "");
}

/** By the program that reads them. */
export const COMPRESSED_KINDS = { xz: "an xz file", zstd: "a Zstandard file", bzip2: "a bzip2 file" } as const;

/** The outside program that can open a file of this kind. */
export function programFor(kind: string): string | undefined {
  return unarKind(kind) ? "unar" : Object.entries(COMPRESSED_KINDS).find(([, one]) => one === kind)?.[0];
}

const OTHER_FILES: readonly Signature[] = [
  ["%PDF-", "a PDF document"],
  ["\x89PNG", "a PNG picture"],
  ["\xff\xd8\xff", "a JPEG picture"],
  ["GIF8", "a GIF picture"],
  ["\x1f\x8b", "a gzip file that holds no archive"],
  ["\xfd7zXZ", "an xz file that holds no archive"],
  ["\x28\xb5\x2f\xfd", "a Zstandard file that holds no archive"],
  ["BZh9", "a bzip2 file that holds no archive"],
  ["\x7fELF", "a program"],
  ["MZ", "a program"],
  ["\0\0\0\x01Bud1", "a .DS_Store file, which is read as a part of its folder"],
  ["version https://git-lfs", "a Git LFS pointer (run git lfs pull)"],
];

/** Names an archive format that zipfork knows of but does not read. */
export function unopenedArchiveKind(head: Uint8Array): string | null {
  if (!UNOPENED_STARTS.has(u16be(head, 0))) return null;
  if (hasSignature(head, "07070") && /^07070[127][0-9a-f]{70}$/i.test(decodeBinary(head.subarray(0, 76))))
    return "a cpio archive";
  // StuffIt's installers have several first signatures, and all have this second one.
  if (hasSignature(head, "ST") && hasSignature(head, "rLau", 10)) return "a StuffIt archive";
  return UNOPENED_ARCHIVES.find((row) => hasSignature(head, row[0]))?.[1] ?? null;
}

/** A guess at what a file that is no archive is, for an error message. */
export function guessKind(head: Uint8Array): string | null {
  const known = OTHER_FILES.find(([signature]) => hasSignature(head, signature));
  if (known) return known[1];
  if (["moov", "mdat", "ftypqt"].some((atom) => hasSignature(head, atom, 4))) return "a QuickTime movie";
  const start = decodeBinary(head.subarray(0, 256))
    .replace(/^\xef\xbb\xbf/, "")
    .trimStart();
  if (/^<(!doctype html|html|head|body|title)/i.test(start)) return "HTML, such as the error page of a failed download";
  if (start.startsWith("<?xml")) return "XML";
  return tryReadableText(head.subarray(0, 256).filter((byte) => byte < 0x80)) ? "text" : null;
}
