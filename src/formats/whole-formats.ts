// The formats that are complete in their data fork. Each is known by its own bytes, never by a name or a type code.
import { hasSignature, u8, u32be } from "../base/bytes.js";
import { wrapperKind } from "./wrappers/marks.js";

type Test = (head: Uint8Array) => boolean;

function starts(...signatures: string[]): Test {
  return (head) => signatures.some((signature) => hasSignature(head, signature));
}

/** A RIFF or IFF file of one of these kinds. */
function chunked(outer: string, ...kinds: string[]): Test {
  return (head) => hasSignature(head, outer) && kinds.some((kind) => hasSignature(head, kind, 8));
}

const MP3_KILOBITS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MP3_RATES = [44_100, 48_000, 32_000];

/** Raw samples can look like one MPEG-1 Layer III frame, so the next frame must start where this one ends. */
function isUntaggedMp3(head: Uint8Array): boolean {
  const isFrame = (at: number): boolean => u8(head, at) === 0xff && (u8(head, at + 1) & 0xfe) === 0xfa;
  const [kilobits, rate] = [MP3_KILOBITS[u8(head, 2) >> 4], MP3_RATES[(u8(head, 2) >> 2) & 3]];
  if (!isFrame(0) || !kilobits || !rate) return false;
  return isFrame(Math.floor((144_000 * kilobits) / rate) + ((u8(head, 2) >> 1) & 1));
}

/** How much of a file `isWholeFormat` needs: the longest MP3 frame, and the start of the next. */
export const WHOLE_FORMAT_HEAD = 1500;

const HEIF_BRANDS = ["heic", "heix", "mif1", "avif"];

const MEDIA: Readonly<Record<string, Test>> = {
  JPEG: (head) => hasSignature(head, "\xff\xd8\xff") && u8(head, 3) >= 0xc0 && u8(head, 3) < 0xff,
  "JPEG 2000 and XL": starts("\0\0\0\x0cjP  ", "\0\0\0\x0cJXL "),
  PNG: starts("\x89PNG\r\n\x1a\n"),
  GIF: starts("GIF87a", "GIF89a"),
  TIFF: starts("II*\0", "MM\0*", "II+\0", "MM\0+"),
  Photoshop: starts("8BPS"),
  BMP: (head) => hasSignature(head, "BM") && u32be(head, 6) === 0 && hasSignature(head, "\0\0\0", 15),
  "WebP, WAV and AVI": chunked("RIFF", "WEBP", "WAVE", "AVI "),
  AIFF: chunked("FORM", "AIFF", "AIFC"),
  MP3: (head) => (hasSignature(head, "ID3") && u8(head, 3) <= 4) || isUntaggedMp3(head),
  "FLAC, Ogg, CAF and MIDI": starts("fLaC", "OggS", "caff", "MThd"),
  Matroska: starts("\x1a\x45\xdf\xa3"),
  HEIF: (head) => hasSignature(head, "ftyp", 4) && HEIF_BRANDS.some((brand) => hasSignature(head, brand, 8)),
  PDF: starts("%PDF-"),
};

const OTHERS: Readonly<Record<string, Test>> = {
  "PostScript and EPS": starts("%!PS", "\xc5\xd0\xd3\xc6"),
  RTF: starts("{\\rtf"),
  // The version follows a header of 512 bytes, the size and the frame.
  PICT: (head) => hasSignature(head, "\0\x11\x02\xff\x0c\0", 522),
  icns: starts("icns\0"),
  "Microsoft Office, 1997 to 2004": starts("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
  InDesign: starts("\x06\x06\xed\xf5\xd8\x1d\x46\xe5"),
  "compiled AppleScript": starts("FasdUAS"),
  SQLite: starts("SQLite format 3\0"),
  "Finder's window settings": starts("\0\0\0\x01Bud1"),
  "web font": starts("wOFF", "wOF2"),
  ZIP: starts("PK\x03\x04", "PK\x05\x06"),
  "AppleSingle, MacBinary and BinHex": (head) => wrapperKind(head, Number.POSITIVE_INFINITY) !== null,
  tar: (head) => hasSignature(head, "ustar", 257),
  "gzip, bzip2, xz and Zstandard": starts("\x1f\x8b\x08", "BZh9", "\xfd7zXZ\0", "\x28\xb5\x2f\xfd"),
  "7z, RAR and StuffIt": starts("7z\xbc\xaf\x27\x1c", "Rar!\x1a\x07", "SIT!", "StuffIt"),
};

const MEDIA_TESTS = /* @__PURE__ */ Object.values(MEDIA);
const ALL_TESTS = /* @__PURE__ */ Object.values({ ...MEDIA, ...OTHERS });
const FIRST_ATOMS = ["ftyp", "moov", "mdat", "wide", "free", "skip", "pnot"];

/** Whether it is a picture, a sound, a movie or a PDF. */
export function isMedia(head: Uint8Array): boolean {
  return isMovie(head) || MEDIA_TESTS.some((test) => test(head));
}

/** Whether it starts with a QuickTime or MP4 atom. Such a file is whole only if it holds its index. */
export function isMovie(head: Uint8Array): boolean {
  return FIRST_ATOMS.some((type) => hasSignature(head, type, 4));
}

export function isWholeFormat(head: Uint8Array): boolean {
  return ALL_TESTS.some((test) => test(head));
}
