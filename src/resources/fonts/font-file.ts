import type { ConvertedFile } from "../types.js";

const MEDIA_TYPES = {
  otf: "font/otf",
  ttf: "font/ttf",
  pfb: "application/x-font-type1",
  bdf: "application/x-font-bdf",
} as const;

export function fontFile(stem: string, extension: keyof typeof MEDIA_TYPES, bytes: Uint8Array): ConvertedFile {
  return { kind: "font", name: `${stem}.${extension}`, mediaType: MEDIA_TYPES[extension], bytes, companion: false };
}
