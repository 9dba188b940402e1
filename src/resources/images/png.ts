import { Zlib } from "fflate";
import { ByteWriter, concat, crc32, NO_BYTES } from "../../base/bytes.js";
import { encodeBinary } from "../../base/text.js";
import type { Work } from "../../base/work.js";
import type { Raster } from "./raster.js";

const SIGNATURE = "\x89PNG\r\n\x1a\n";
const BITS = 8;
const RGBA = 6;
const STRIP_SIZE = 128 * 1024;

function chunk(type: string, body: Uint8Array): Uint8Array {
  const crc = crc32(body, crc32(encodeBinary(type)));
  return new ByteWriter(body.length + 12).u32(body.length).ascii(type).bytes(body).u32(crc).finish();
}

/** Deflates a strip of rows at a time, so that the picture is never copied whole. */
export function* encodePng({ width, height, rgba }: Raster): Work<Uint8Array> {
  const header = new ByteWriter().u32(width).u32(height).u8(BITS).u8(RGBA).zeros(3).finish();
  const parts = [encodeBinary(SIGNATURE), chunk("IHDR", header)];
  const deflater = new Zlib({ level: 3 }, (packed) => {
    if (packed.length > 0) parts.push(chunk("IDAT", packed));
  });
  const rowSize = 4 * width;
  const rowsInStrip = Math.ceil(STRIP_SIZE / (rowSize + 1));
  for (let top = 0; top < height; top += rowsInStrip) {
    const rows = Math.min(rowsInStrip, height - top);
    // Each row starts with the number of its filter, which is 0 for none.
    const strip = new Uint8Array(rows * (rowSize + 1));
    for (let row = 0; row < rows; row++)
      strip.set(rgba.subarray((top + row) * rowSize, (top + row + 1) * rowSize), row * (rowSize + 1) + 1);
    deflater.push(strip, top + rows === height);
    yield;
  }
  return concat([...parts, chunk("IEND", NO_BYTES)]);
}
