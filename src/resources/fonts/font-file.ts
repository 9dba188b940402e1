import type { ConvertedFile } from "../types.js";

const MEDIA_TYPES = {
  otf: "font/otf",
  ttf: "font/ttf",
  pfb: "application/x-font-type1",
  bdf: "application/x-font-bdf",
} as const;

type Extension = keyof typeof MEDIA_TYPES;
/** The names that a face goes by, by which a screen font and its outlines find each other. */
type FaceNames = readonly (string | null | undefined)[];

export function fontFile(stem: string, extension: Extension, bytes: Uint8Array, face: FaceNames = []): ConvertedFile {
  const faces = face.flatMap((name) => (name && comparable(name)) || []);
  const mediaType = MEDIA_TYPES[extension];
  return { kind: "font", name: `${stem}.${extension}`, mediaType, bytes, companion: false, faces };
}

export function screenFontFile(stem: string, extension: Extension, bytes: Uint8Array, face: FaceNames): ConvertedFile {
  return { ...fontFile(stem, extension, bytes, face), screenFont: true };
}

/** A name without the case and spacing in which a font's several names differ. */
export function comparable(name: string): string {
  return name.toLowerCase().replace(/[ _-]/g, "");
}
