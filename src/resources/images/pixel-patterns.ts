// `ppat` and `crsr`. Each starts with a kind and the offsets of a PixMap and its pixels, and has a 1-bit version too.
import { ByteReader } from "../../base/reader.js";
import { iconImage, iconLayout, iconMask } from "./icon.js";
import { systemPalette } from "./palettes.js";
import { type RowDecoder, readPixels } from "./pixel-rows.js";
import { checkPixMap, readColourTable, readPixMap } from "./quickdraw.js";
import { BLACK, type IndexedImage, indexInRow } from "./raster.js";

/** Pixels that are decoded a row at a time. */
export interface Pixels {
  width: number;
  height: number;
  depth: number;
  row: RowDecoder;
}

const FIELD = { kind: 0, mapAt: 2, pixelsAt: 6, plainVersion: 20 } as const;
const PIXMAP_FIELD = { rowBytes: 4, colourTableAt: 42 } as const;
const PLAIN_PATTERN = 0;
const PLAIN_CURSOR = 0x8000;

export function readColourPattern(data: Uint8Array): Pixels {
  const reader = new ByteReader(data, "pattern");
  if (reader.u16() !== PLAIN_PATTERN) return readColourPixels(reader);
  return plainPixels(iconImage(iconLayout("PAT "), data.subarray(FIELD.plainVersion)));
}

export function readColourCursor(data: Uint8Array): { pixels: Pixels; mask: IndexedImage | null } {
  const reader = new ByteReader(data, "cursor");
  const layout = iconLayout("CURS");
  const plain = data.subarray(FIELD.plainVersion);
  const pixels = reader.u16() === PLAIN_CURSOR ? plainPixels(iconImage(layout, plain)) : readColourPixels(reader);
  return { pixels, mask: iconMask(layout.width, layout.height, plain) };
}

function readColourPixels(reader: ByteReader): Pixels {
  const [mapAt, pixelsAt] = [reader.seek(FIELD.mapAt).u32(), reader.u32()];
  const map = readPixMap(reader.seek(mapAt + PIXMAP_FIELD.rowBytes), true);
  checkPixMap(map, [1, 2, 4, 8, 16, 32]);
  const tableAt = reader.seek(mapAt + PIXMAP_FIELD.colourTableAt).u32();
  const palette =
    map.depth > 8 ? null : tableAt === 0 ? systemPalette(map.depth) : readColourTable(reader.seek(tableAt));
  const { width, height } = map.bounds;
  return { width, height, depth: map.depth, row: readPixels(reader.seek(pixelsAt), map, palette, "plain") };
}

function plainPixels({ width, height, rowBytes, data }: IndexedImage): Pixels {
  const palette = systemPalette(1);
  return { width, height, depth: 1, row: (y) => (x) => palette[indexInRow(data, y * rowBytes, x, 1)] ?? BLACK };
}
