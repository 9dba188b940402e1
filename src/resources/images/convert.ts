import { concat, hasSignature } from "../../base/bytes.js";
import { attempt, UnsupportedError, ZipforkError } from "../../base/errors.js";
import { checkLimit, type Limits } from "../../base/limits.js";
import { printable } from "../../base/words.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged, problemFrom, unsupported } from "../problems.js";
import type { ConvertedFile, Output, RecoveredKind } from "../types.js";
import { readColourIcon } from "./cicn.js";
import { readIcns } from "./icns.js";
import { iconLayout, paintCursor, paintIcon } from "./icon.js";
import { type EmbeddedImage, readPicture, readPictureFrame } from "./pict.js";
import { paintBands } from "./pict-paint.js";
import { encodePng } from "./png.js";
import { paintIndexed, Raster } from "./raster.js";

// The decoders beside this module make pixels; this one makes files of them, and alone needs the PNG encoder.

/** A picture file starts with this many bytes for the application's use, which a resource leaves out. */
const PICT_FILE_HEADER_SIZE = 512;

/** The QuickTime codecs whose data is a whole file. */
const EMBEDDED_FORMATS: Readonly<Record<string, { extension: string; mediaType: string; signatures: string[] }>> = {
  jpeg: { extension: "jpg", mediaType: "image/jpeg", signatures: ["\xff\xd8\xff"] },
  "png ": { extension: "png", mediaType: "image/png", signatures: ["\x89PNG"] },
  "gif ": { extension: "gif", mediaType: "image/gif", signatures: ["GIF8"] },
  tiff: { extension: "tif", mediaType: "image/tiff", signatures: ["MM\0*", "II*\0"] },
};

function pngFile(kind: RecoveredKind, stem: string, image: Raster | Uint8Array): ConvertedFile {
  const bytes = image instanceof Raster ? encodePng(image) : image;
  return { kind, name: `${stem}.png`, mediaType: "image/png", bytes, companion: false };
}

/** Converts entry 5 of an AppleSingle file: a black and white icon of 128 bytes, or 256 with its mask. */
export function convertIconEntry(bytes: Uint8Array): ConvertedFile {
  return pngFile("icon", "icon", paintIcon(iconLayout("ICN#"), bytes, bytes));
}

export function convertIcon(resource: Resource, fork: ForkIndex): Output {
  const { type, id, data } = resource;
  const layout = iconLayout(type);
  const { width, height, depth, maskType } = layout;
  checkLimit(fork.options.limits, "pixels", width * height);
  const hasOwnMask = maskType === type;
  const pair = hasOwnMask ? data : fork.find(maskType ?? "", id)?.data;
  const raster = type === "CURS" ? paintCursor(layout, data) : paintIcon(layout, data, pair);
  return {
    files: [pngFile(type === "PAT " ? "picture" : "icon", fork.stemOf(resource), raster)],
    // Any other length means bytes that the PNG does not show, such as a cursor's hot spot.
    keepRaw: data.length !== (width * height * (hasOwnMask ? 2 : depth)) / 8,
  };
}

export function convertColourIcon(resource: Resource, fork: ForkIndex): Output {
  const { image, palette, mask } = readColourIcon(resource.data);
  checkLimit(fork.options.limits, "pixels", image.width * image.height);
  return { files: [pngFile("icon", fork.stemOf(resource), paintIndexed(image, palette, mask))] };
}

export function convertIcns(resource: Resource, fork: ForkIndex): Output {
  const stem = fork.stemOf(resource);
  const { images, complete } = readIcns(resource.data);
  let failure: ZipforkError | null = complete ? null : damaged("the icon's list of images is cut short");
  const files: ConvertedFile[] = [];
  for (const { width, height, decode } of images) {
    if (!decode) continue;
    const image = attempt(() => {
      checkLimit(fork.options.limits, "pixels", width * height);
      return decode();
    });
    if (image instanceof ZipforkError) {
      failure ??= image;
      continue;
    }
    files.push(pngFile("icon", stem, image));
    break;
  }
  if (files.length === 0)
    failure ??= unsupported("the icon has no image but JPEG 2000 or unknown ones, so there is no PNG");
  return withOriginal(
    files,
    { kind: "icon", name: `${stem}.icns`, mediaType: "image/icns", bytes: resource.data },
    failure,
  );
}

export function convertPicture(resource: Resource, fork: ForkIndex): Output {
  const stem = fork.stemOf(resource);
  readPictureFrame(resource.data); // What is no picture at all does not become a .pict file.
  const bytes = concat([new Uint8Array(PICT_FILE_HEADER_SIZE), resource.data]);
  const original = { kind: "picture", name: `${stem}.pict`, mediaType: "image/x-pict", bytes } as const;
  const files = attempt(() => modernForms(resource.data, stem, fork.options.limits));
  return files instanceof ZipforkError ? withOriginal([], original, files) : withOriginal(files, original, null);
}

function modernForms(data: Uint8Array, stem: string, limits: Limits): ConvertedFile[] {
  const { bands, embedded, hasDrawing } = readPicture(data);
  // Whatever else is beside a QuickTime image is, as a rule, the notice for a Mac without QuickTime.
  if (embedded.length > 0) {
    return embedded.map((image, index) =>
      embeddedFile(image, embedded.length > 1 ? `${stem} part ${index + 1}` : stem, index > 0),
    );
  }
  if (hasDrawing) throw unsupported("the picture has lines, shapes or text, so there is only a .pict file and no PNG");
  return [pngFile("picture", stem, paintBands(bands, limits))];
}

function embeddedFile({ codec, data }: EmbeddedImage, stem: string, companion: boolean): ConvertedFile {
  const format = EMBEDDED_FORMATS[codec];
  if (!format?.signatures.some((signature) => hasSignature(data, signature))) {
    throw unsupported(`the picture is compressed with QuickTime's "${printable(codec)}" codec`);
  }
  return { kind: "picture", name: `${stem}.${format.extension}`, mediaType: format.mediaType, bytes: data, companion };
}

/** The original holds every byte of its resource, so a sound one that we cannot draw needs no raw copy as well. */
function withOriginal(
  files: ConvertedFile[],
  original: Omit<ConvertedFile, "companion">,
  failure: ZipforkError | null,
): Output {
  return {
    files: [...files, { ...original, companion: files.length > 0 }],
    keepRaw: failure !== null && !(failure instanceof UnsupportedError),
    problem: failure && problemFrom(failure),
  };
}
