import { hasSignature } from "../base/bytes.js";
import { decodeBinary, tryReadableText } from "../base/text.js";
import { appleFileKind } from "./apple/file.js";
import { findBinHex } from "./wrappers/binhex-text.js";
import { macBinaryVersion } from "./wrappers/macbinary.js";

export type WrapperKind = "AppleSingle" | "MacBinary" | "BinHex";

export function wrapperKind(head: Uint8Array, size: number): WrapperKind | null {
  if (appleFileKind(head) === "single") return "AppleSingle";
  if (macBinaryVersion(head, size) !== null) return "MacBinary";
  return findBinHex(head) >= 0 ? "BinHex" : null;
}

type Signature = readonly [bytes: string, name: string];

const UNREAD_ARCHIVES: readonly Signature[] = [
  ["7z\xbc\xaf\x27\x1c", "a 7z archive"],
  ["Rar!\x1a\x07", "a RAR archive"],
  ["StuffIt!", "a StuffIt X archive"],
  ["StuffIt (c)", "a StuffIt archive"],
  ["SIT!", "a StuffIt archive"],
  ["SITD", "a StuffIt archive"],
  ["xar!\0", "a XAR archive or installer package"],
  ["\xfd7zXZ\0", "an xz file"],
  ["\x28\xb5\x2f\xfd", "a Zstandard file"],
  ["encrcdsa", "an encrypted disk image (DMG)"],
];

const OTHER_FILES: readonly Signature[] = [
  ["%PDF-", "a PDF document"],
  ["\x89PNG", "a PNG picture"],
  ["\xff\xd8\xff", "a JPEG picture"],
  ["GIF8", "a GIF picture"],
  ["\x1f\x8b", "a gzip file that holds no tar"],
  ["\x7fELF", "a program"],
  ["MZ", "a program"],
  ["version https://git-lfs", "a Git LFS pointer (run git lfs pull)"],
];

/** The last 512 bytes of a disk image start with this. */
export const DMG_TRAILER = { size: 512, signature: "koly\0\0\0\x04" } as const;

/** Names an archive format that zipfork knows of but does not read. */
export function unreadArchiveKind(head: Uint8Array): string | null {
  if (hasSignature(head, "BZh") && hasSignature(head, "1AY&SY", 4)) return "a bzip2 file";
  return UNREAD_ARCHIVES.find((row) => hasSignature(head, row[0]))?.[1] ?? null;
}

/** A guess at what a file that is no archive is, for an error message. */
export function guessKind(head: Uint8Array): string | null {
  const known = OTHER_FILES.find(([signature]) => hasSignature(head, signature));
  if (known) return known[1];
  const start = decodeBinary(head.subarray(0, 256))
    .replace(/^\xef\xbb\xbf/, "")
    .trimStart();
  if (/^<(!doctype html|html|head|body|title)/i.test(start)) return "HTML, such as the error page of a failed download";
  if (start.startsWith("<?xml")) return "XML";
  return tryReadableText(head.subarray(0, 256).filter((byte) => byte < 0x80)) ? "text" : null;
}
