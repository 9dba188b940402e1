import { hasSignature, u16be } from "../base/bytes.js";
import { decodeBinary, encodeBinary, tryReadableText } from "../base/text.js";

export const ARCHIVE_NAME =
  /\.(?:zip|tar|t[gx]z|tzst|tbz2?|tar\.(?:gz|xz|zst|bz2)|cpio|cpgz|jar|war|aar|apk|ipa|epub|cbz|kmz|whl|xpi|vsix|nupkg|7z|rar|sitx?|dmg|deb)$/i;

export const PICT_EXTENSION = /\.(pict|pct|pic)$/i;

/** A format that zipfork knows of but does not read by itself. */
export interface UnopenedFormat {
  readonly id: string;
  /** For messages, such as "a RAR archive". */
  readonly title: string;
  /** The outside program that can open it. */
  readonly program?: "unar" | "7zz" | "xz" | "zstd" | "bzip2";
  /** Its names are in a classic Mac encoding. */
  readonly hasMacNames?: boolean;
}

interface UnopenedArchive extends UnopenedFormat {
  /** A file in this format starts with one of these. */
  readonly starts: readonly string[];
  /** Where those are too short to tell. */
  confirms?(head: Uint8Array): boolean;
}

const STUFFIT = { id: "stuffit", title: "a StuffIt archive", program: "unar", hasMacNames: true } as const;

// biome-ignore format: a row for each format
const UNOPENED_ARCHIVES: readonly UnopenedArchive[] = [
  { id: "7z", title: "a 7z archive", program: "unar", starts: ["7z\xbc\xaf\x27\x1c"] },
  { id: "rar", title: "a RAR archive", program: "unar", starts: ["Rar!\x1a\x07"] },
  { id: "stuffit-x", title: "a StuffIt X archive", program: "unar", starts: ["StuffIt!"] },
  { ...STUFFIT, starts: ["StuffIt (c)", "SIT!", "SITD"] },
  // StuffIt's installers have several first signatures, and all have this second one.
  { ...STUFFIT, starts: ["ST"], confirms: (head) => hasSignature(head, "rLau", 10) },
  { id: "diskdoubler", title: "a DiskDoubler file", program: "unar", hasMacNames: true, starts: ["\xab\xcd\0\x54", "DDAR\0", "DDA2\0"] },
  { id: "rpm", title: "an RPM package", starts: ["\xed\xab\xee\xdb"] },
  { id: "cab", title: "a Windows cabinet", program: "unar", starts: ["MSCF\0\0\0\0"] },
  { id: "compress", title: "a file packed by compress (.Z)", starts: ["\x1f\x9d\x90"] },
  { id: "lzip", title: "an lzip file", starts: ["LZIP\x01"] },
  { id: "lzma", title: "an LZMA file", starts: ["\x5d\0\0\x80\0", "\x5d\0\0\0\x04"] },
  { id: "lz4", title: "an LZ4 file", starts: ["\x04\x22\x4d\x18"] },
  { id: "encrypted-dmg", title: "an encrypted disk image (DMG)", starts: ["encrcdsa"] },
];

/** Every file in an archive is asked about, and its first two bytes rule out nearly all. */
const UNOPENED_STARTS = /* @__PURE__ */ new Set(
  UNOPENED_ARCHIVES.flatMap(({ starts }) => starts).map((bytes) => u16be(encodeBinary(bytes), 0)),
);

const OTHER_FILES: readonly (readonly [signature: string, title: string])[] = [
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

/** The archive format that `head` starts, if it is one that zipfork does not read. */
export function unopenedArchiveKind(head: Uint8Array): UnopenedFormat | null {
  if (!UNOPENED_STARTS.has(u16be(head, 0))) return null;
  const fits = ({ starts, confirms }: UnopenedArchive): boolean =>
    starts.some((start) => hasSignature(head, start)) && (confirms?.(head) ?? true);
  return UNOPENED_ARCHIVES.find(fits) ?? null;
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
