import { encode } from "fast-png";
import type { Raster } from "./raster.js";

export function encodePng({ width, height, rgba }: Raster): Uint8Array {
  return encode({ width, height, data: rgba, channels: 4, depth: 8 });
}
