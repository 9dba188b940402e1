import type { Palette } from "./raster.js";

const BLACK_AND_WHITE: Palette = [0xffffff, 0x000000];
const SIXTEEN_COLOURS: Palette = [
  0xffffff, 0xfcf305, 0xff6402, 0xdd0806, 0xf20884, 0x4600a5, 0x0000d4, 0x02abea, 0x1fb714, 0x006411, 0x562c05,
  0x90713a, 0xc0c0c0, 0x808080, 0x404040, 0x000000,
];

const FOUR_COLOURS: Palette = [0xffffff, 0xacacac, 0x555555, 0x000000];

let fullPalette: Palette | undefined;

/** The colours that the system gives an image of 1, 2, 4 or 8 bits which has no table of its own. */
export function systemPalette(depth: number): Palette {
  if (depth === 1) return BLACK_AND_WHITE;
  if (depth === 2) return FOUR_COLOURS;
  if (depth === 4) return SIXTEEN_COLOURS;
  fullPalette ??= buildFullPalette();
  return fullPalette;
}

/** A cube of six levels from white down, then ramps of the ten levels between those, with black moved to the end. */
function buildFullPalette(): Palette {
  const levels = [0xff, 0xcc, 0x99, 0x66, 0x33, 0x00];
  const between = [0xee, 0xdd, 0xbb, 0xaa, 0x88, 0x77, 0x55, 0x44, 0x22, 0x11];
  const cube = levels.flatMap((red) =>
    levels.flatMap((green) => levels.map((blue) => (red << 16) | (green << 8) | blue)),
  );
  const ramps = [0x010000, 0x000100, 0x000001, 0x010101].flatMap((hue) => between.map((level) => hue * level));
  return [...cube.slice(0, -1), ...ramps, ...cube.slice(-1)];
}
