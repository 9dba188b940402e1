// An image in a picture that QuickTime would decode, such as a JPEG.
import { hasSignature } from "../../../base/bytes.js";
import { ByteReader } from "../../../base/reader.js";
import { decodeMacRoman } from "../../../base/text.js";
import { type Rect, readRect } from "../quickdraw.js";

export interface EmbeddedImage {
  codec: string;
  data: Uint8Array;
  /** Null where the data is not a file of a format that we know. */
  format: EmbeddedFormat | null;
  /** The part of the image that is shown, in its own pixels. */
  source: Rect;
  width: number;
  height: number;
  /** Where it goes, as the six numbers of an SVG matrix. */
  matrix: number[];
  /** A region that limits the drawing, without its length. */
  mask: Uint8Array | null;
}

interface EmbeddedFormat {
  extension: string;
  mediaType: string;
  signatures: string[];
}

/** The codecs whose data is a whole file. */
const FORMATS: Readonly<Record<string, EmbeddedFormat>> = {
  jpeg: { extension: "jpg", mediaType: "image/jpeg", signatures: ["\xff\xd8\xff"] },
  "png ": { extension: "png", mediaType: "image/png", signatures: ["\x89PNG"] },
  "gif ": { extension: "gif", mediaType: "image/gif", signatures: ["GIF8"] },
  tiff: { extension: "tif", mediaType: "image/tiff", signatures: ["MM\0*", "II*\0"] },
};
const FIELD = { matrix: 2, matteSize: 38, source: 52, maskSize: 64 } as const;
/** The stored matrix is 3 × 3, and its last column is for perspective. */
const AFFINE_CELLS = [0, 1, 3, 4, 6, 7];
const DESCRIPTION_FIELD = { codec: 4, width: 32, dataSize: 44 } as const;

/** After a fixed header come a matte with its own description, a mask, the image's description and the image. */
export function readEmbedded(operands: Uint8Array): EmbeddedImage {
  const reader = new ByteReader(operands, "QuickTime image");
  const matrix = AFFINE_CELLS.map((cell) => reader.seek(FIELD.matrix + 4 * cell).i32() / 0x10000);
  const matteSize = reader.seek(FIELD.matteSize).u32();
  const source = readRect(reader.seek(FIELD.source));
  const maskSize = reader.seek(FIELD.maskSize).u32();
  if (matteSize > 0) reader.skip(reader.u32() - 4).skip(matteSize);
  const mask = reader.bytes(maskSize).subarray(2);
  const descriptionAt = reader.position;
  const imageAt = descriptionAt + reader.u32();
  const codec = decodeMacRoman(reader.seek(descriptionAt + DESCRIPTION_FIELD.codec).bytes(4));
  const [width, height] = [reader.seek(descriptionAt + DESCRIPTION_FIELD.width).u16(), reader.u16()];
  const dataSize = reader.seek(descriptionAt + DESCRIPTION_FIELD.dataSize).u32(); // Zero means unknown.
  const data = reader.seek(imageAt).bytes(dataSize || reader.remaining);
  const known = FORMATS[codec];
  const format = known?.signatures.some((signature) => hasSignature(data, signature)) ? known : null;
  return { codec, data, format, source, width, height, matrix, mask: mask.length > 0 ? mask : null };
}

/**
 * Steps over the notice that follows an image, for a Mac without QuickTime. It starts by setting the pen to a height
 * of 174, and to a width that is really the notice's length.
 */
export function skipNotice(reader: ByteReader): void {
  const at = reader.position + (reader.position % 2);
  if (!hasSignature(reader.source, "\0\x07\0\xae", at)) return;
  reader.skip(Math.min(reader.seek(at + 4).u16(), reader.remaining));
}
