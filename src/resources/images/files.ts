import { UnsupportedError, type ZipforkError } from "../../base/errors.js";
import { toBase64 } from "../../base/text.js";
import type { Work } from "../../base/work.js";
import { problemFrom } from "../problems.js";
import type { ConvertedFile, ConverterOutput, RecoveredKind } from "../types.js";
import { encodePng } from "./png.js";
import { Raster } from "./raster.js";

export function* pngFile(kind: RecoveredKind, stem: string, image: Raster | Uint8Array): Work<ConvertedFile> {
  const bytes = image instanceof Raster ? yield* encodePng(image) : image;
  return { kind, name: `${stem}.png`, mediaType: "image/png", bytes, companion: false };
}

export function isShownByBrowsers(mediaType: string): boolean {
  return /^image\/(png|jpeg|gif|svg\+xml)$/.test(mediaType);
}

export function dataUrl(mediaType: string, bytes: Uint8Array): string {
  return `data:${mediaType};base64,${toBase64(bytes)}`;
}

/** Adds the file that holds the resource's own bytes. With it, an undamaged resource needs no raw copy. */
export function withOriginal(
  files: ConvertedFile[],
  original: Omit<ConvertedFile, "companion">,
  failure: ZipforkError | null,
): ConverterOutput {
  return {
    files: [...files, { ...original, companion: files.length > 0 }],
    keepRaw: failure !== null && !(failure instanceof UnsupportedError),
    problem: failure && problemFrom(failure),
  };
}
