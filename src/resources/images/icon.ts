import { u8 } from "../../base/bytes.js";
import { atOnce } from "../../base/work.js";
import { damaged } from "../problems.js";
import { systemPalette } from "./palettes.js";
import { type IndexedImage, paintIndexed, type Raster } from "./raster.js";

/** An image whose type fixes its size, and which uses the system's colours. */
export interface IconLayout {
  width: number;
  height: number;
  depth: number;
  /** The type of the 1-bit icon whose second half is the mask. It may be this very type. */
  maskType?: string;
  /** What it is, if not an icon. */
  noun?: string;
}

export const ICON_LAYOUTS: Readonly<Record<string, IconLayout>> = {
  "ich#": { width: 48, height: 48, depth: 1, maskType: "ich#" },
  ich4: { width: 48, height: 48, depth: 4, maskType: "ich#" },
  ich8: { width: 48, height: 48, depth: 8, maskType: "ich#" },
  "ICN#": { width: 32, height: 32, depth: 1, maskType: "ICN#" },
  icl4: { width: 32, height: 32, depth: 4, maskType: "ICN#" },
  icl8: { width: 32, height: 32, depth: 8, maskType: "ICN#" },
  "ics#": { width: 16, height: 16, depth: 1, maskType: "ics#" },
  ics4: { width: 16, height: 16, depth: 4, maskType: "ics#" },
  ics8: { width: 16, height: 16, depth: 8, maskType: "ics#" },
  "icm#": { width: 16, height: 12, depth: 1, maskType: "icm#" },
  icm4: { width: 16, height: 12, depth: 4, maskType: "icm#" },
  icm8: { width: 16, height: 12, depth: 8, maskType: "icm#" },
  ICON: { width: 32, height: 32, depth: 1 },
  CURS: { width: 16, height: 16, depth: 1, maskType: "CURS", noun: "cursor" },
  "PAT ": { width: 8, height: 8, depth: 1, noun: "pattern" },
};

export function iconLayout(type: string): IconLayout {
  const layout = ICON_LAYOUTS[type];
  if (!layout) throw new TypeError(`${type} is not a type of icon`);
  return layout;
}

export function iconImage({ width, height, depth, noun = "icon" }: IconLayout, data: Uint8Array): IndexedImage {
  const rowBytes = (width * depth) / 8;
  const size = rowBytes * height;
  if (data.length < size) throw damaged(`the ${noun} has ${data.length} bytes where it needs ${size}`);
  return { width, height, depth, rowBytes, data: data.subarray(0, size) };
}

/** The second half of a 1-bit icon, or null if that is not all there. */
export function iconMask(width: number, height: number, pair: Uint8Array | undefined): IndexedImage | null {
  const size = (width * height) / 8;
  if (!pair || pair.length < 2 * size) return null;
  return { width, height, depth: 1, rowBytes: width / 8, data: pair.subarray(size, 2 * size) };
}

/** `pair` is the 1-bit icon that holds the mask. */
export function paintIcon(layout: IconLayout, data: Uint8Array, pair: Uint8Array | undefined): Raster {
  return atOnce(
    paintIndexed(iconImage(layout, data), systemPalette(layout.depth), iconMask(layout.width, layout.height, pair)),
  );
}

/** Black outside a cursor's mask inverts the screen. A PNG cannot invert, so those pixels are drawn black. */
export function paintCursor(layout: IconLayout, data: Uint8Array): Raster {
  const image = iconImage(layout, data);
  const mask = iconMask(layout.width, layout.height, data);
  const visible = mask && { ...mask, data: Uint8Array.from(mask.data, (byte, at) => byte | u8(image.data, at)) };
  return atOnce(paintIndexed(image, systemPalette(1), visible));
}
