// Draws the outline of a glyph's pixels.
import { u8 } from "../../../base/bytes.js";
import type { OutlineStep } from "../opentype/charstring.js";

/** One bit to a pixel, the highest first, with the top row first. Lengths are in pixels. */
export interface PixelGlyph {
  bits: Uint8Array;
  /** The bit of the top left pixel, and the number of bits from one row to the next. */
  firstBit: number;
  rowBits: number;
  width: number;
  height: number;
  /** From the pen to the top left corner of the image. */
  left: number;
  top: number;
  advance: number;
}

/** East, north, west and south, so that the next is a left turn. Rows count downwards. */
const DIRECTIONS = [
  { dx: 1, dy: 0 },
  { dx: 0, dy: -1 },
  { dx: -1, dy: 0 },
  { dx: 0, dy: 1 },
] as const;
/** From a corner, the pixel that lies ahead on the left in each direction. The one on the right is the entry before. */
const AHEAD_LEFT = [
  { dx: 0, dy: -1 },
  { dx: -1, dy: -1 },
  { dx: -1, dy: 0 },
  { dx: 0, dy: 0 },
] as const;
const EAST = 0;

/**
 * Walks along the edges of the ink, keeping it on the left, as PostScript outlines do. Touching pixels share one
 * contour, so no seam shows between them at any size. `unit` is the size of a pixel in the font's units.
 */
export function tracePixels(glyph: PixelGlyph, unit: number): OutlineStep[] {
  const { bits, firstBit, rowBits, width, height, left, top } = glyph;
  const isInk = (x: number, y: number): boolean => {
    const bit = firstBit + y * rowBits + x;
    return x >= 0 && x < width && y >= 0 && y < height && (u8(bits, bit >> 3) & (0x80 >> (bit & 7))) !== 0;
  };
  const isInkAheadLeft = (x: number, y: number, direction: number): boolean => {
    const { dx, dy } = AHEAD_LEFT[direction & 3] ?? AHEAD_LEFT[0];
    return isInk(x + dx, y + dy);
  };
  const pointAt = (x: number, y: number): number[] => [(left + x) * unit, (top - y) * unit];

  const steps: OutlineStep[] = [];
  // Every contour runs east somewhere, along the bottom of a pixel. These are the bottoms that have been walked.
  const walked = new Uint8Array(width * height);
  const walkFrom = (startX: number, startY: number): void => {
    let [x, y, direction] = [startX, startY, EAST];
    steps.push({ kind: "move", points: pointAt(x, y) });
    for (;;) {
      if (direction === EAST) walked[(y - 1) * width + x] = 1;
      const { dx, dy } = DIRECTIONS[direction] ?? DIRECTIONS[0];
      [x, y] = [x + dx, y + dy];
      const turn = isInkAheadLeft(x, y, direction) ? (isInkAheadLeft(x, y, direction + 3) ? 3 : 0) : 1;
      direction = (direction + turn) & 3;
      if (x === startX && y === startY && direction === EAST) return;
      if (turn !== 0) steps.push({ kind: "line", points: pointAt(x, y) });
    }
  };
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (isInk(x, y) && !isInk(x, y + 1) && !walked[y * width + x]) walkFrom(x, y + 1);
    }
  }
  return steps;
}
