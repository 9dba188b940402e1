import { u8, viewOf } from "../../base/bytes.js";

/** Colours as `0xRRGGBB`, by pixel value. */
export type Palette = ArrayLike<number>;

/** Rows of 1, 2, 4 or 8 bits to a pixel, with the leftmost pixel in the highest bits. */
export interface IndexedImage {
  width: number;
  height: number;
  depth: number;
  rowBytes: number;
  data: Uint8Array;
}

export const OPAQUE = 0xff;
export const WHITE = 0xffffff;
export const BLACK = 0x000000;

/** A picture of red, green, blue and alpha bytes, which starts out transparent. Check its size before making one. */
export class Raster {
  readonly width: number;
  readonly height: number;
  readonly rgba: Uint8Array;
  private readonly view: DataView;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.rgba = new Uint8Array(width * height * 4);
    this.view = viewOf(this.rgba);
  }

  set(x: number, y: number, colour: number, alpha: number): void {
    this.view.setUint32((y * this.width + x) * 4, (colour << 8) | alpha);
  }

  isPainted(x: number, y: number): boolean {
    return this.view.getUint8((y * this.width + x) * 4 + 3) !== 0;
  }
}

export function indexInRow(data: Uint8Array, rowAt: number, x: number, depth: number): number {
  const bit = x * depth;
  return (u8(data, rowAt + (bit >> 3)) >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
}

function indexAt({ data, rowBytes, depth }: IndexedImage, x: number, y: number): number {
  return indexInRow(data, y * rowBytes, x, depth);
}

/** The opacity that a 1-bit or 8-bit mask gives each pixel. */
export function alphaFrom(mask: IndexedImage | null): (x: number, y: number) => number {
  // A mask with nothing in it was never drawn. Obeying it would hide the whole picture.
  if (!mask?.data.some(Boolean)) return () => OPAQUE;
  const scale = mask.depth === 1 ? OPAQUE : 1;
  return (x, y) => indexAt(mask, x, y) * scale;
}

export function paintIndexed(image: IndexedImage, palette: Palette, mask: IndexedImage | null): Raster {
  const raster = new Raster(image.width, image.height);
  const alphaAt = alphaFrom(mask);
  for (let y = 0; y < image.height; y++) {
    for (let x = 0; x < image.width; x++) raster.set(x, y, palette[indexAt(image, x, y)] ?? BLACK, alphaAt(x, y));
  }
  return raster;
}
