import { ByteReader } from "../../base/reader.js";
import { checkPixMap, readColourTable, readPixMap } from "./quickdraw.js";
import type { IndexedImage, Palette } from "./raster.js";

const BASE_ADDRESS_SIZE = 4;
const ROW_BYTES_BITS = 0x3fff;

/** Reads a `cicn`: the headers of its pixels, its mask and a 1-bit version, and then the contents of those. */
export function readColourIcon(data: Uint8Array): { image: IndexedImage; palette: Palette; mask: IndexedImage | null } {
  const reader = new ByteReader(data, "colour icon");
  const map = readPixMap(reader.skip(BASE_ADDRESS_SIZE), true);
  const maskRowBytes = readPixMap(reader.skip(BASE_ADDRESS_SIZE), false).rowBytes;
  const plainRowBytes = readPixMap(reader.skip(BASE_ADDRESS_SIZE), false).rowBytes;
  reader.skip(4); // a handle to the pixels, once they are in memory
  const rowBytes = map.rowBytes & ROW_BYTES_BITS;
  checkPixMap({ ...map, rowBytes }, [1, 2, 4, 8]);

  const { width, height } = map.bounds;
  const maskData = reader.bytes(maskRowBytes * height);
  const palette = readColourTable(reader.skip(plainRowBytes * height));
  return {
    image: { width, height, depth: map.depth, rowBytes, data: reader.bytes(rowBytes * height) },
    palette,
    mask: maskRowBytes * 8 < width ? null : { width, height, depth: 1, rowBytes: maskRowBytes, data: maskData },
  };
}
