import { u8, viewOf } from "../../base/bytes.js";
import type { Work } from "../../base/work.js";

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
    this.setRgba(x, y, rgbaOf(colour, alpha));
  }

  setRgba(x: number, y: number, rgba: number): void {
    this.view.setUint32((y * this.width + x) * 4, rgba);
  }

  isPainted(x: number, y: number): boolean {
    return this.view.getUint8((y * this.width + x) * 4 + 3) !== 0;
  }
}

/** A colour and its opacity as `0xRRGGBBAA`. */
export function rgbaOf(colour: number, alpha: number = OPAQUE): number {
  return (colour << 8) | alpha;
}

/** `rgbaInRow` is asked for the rows in order. */
export function* paintRows(
  { width, height }: { width: number; height: number },
  rgbaInRow: (y: number) => (x: number) => number,
): Work<Raster> {
  const raster = new Raster(width, height);
  for (let y = 0; y < height; y++) {
    const rgbaAt = rgbaInRow(y);
    for (let x = 0; x < width; x++) raster.setRgba(x, y, rgbaAt(x));
    yield;
  }
  return raster;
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
  // An empty mask would hide the whole picture, so it is taken to mean that its author made none.
  if (!mask?.data.some(Boolean)) return () => OPAQUE;
  const scale = mask.depth === 1 ? OPAQUE : 1;
  return (x, y) => indexAt(mask, x, y) * scale;
}

export function paintIndexed(image: IndexedImage, palette: Palette, mask: IndexedImage | null): Work<Raster> {
  const alphaAt = alphaFrom(mask);
  return paintRows(image, (y) => (x) => rgbaOf(palette[indexAt(image, x, y)] ?? BLACK, alphaAt(x, y)));
}
