import { ByteReader } from "../../base/reader.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import { damaged } from "../problems.js";
import { type IconLayout, iconLayout } from "./icon.js";

const SMALL_ICON: IconLayout = { width: 16, height: 16, depth: 1 };

/** Cuts up a `PAT#`, which counts its patterns, or a `SICN`, which is small icons to its end. */
export function readImageList({ type, data }: Resource): { layout: IconLayout; images: Uint8Array[] } {
  const layout = type === "SICN" ? SMALL_ICON : iconLayout("PAT ");
  const size = (layout.width * layout.height) / 8;
  const reader = new ByteReader(data, "list of images");
  const stated = type === "SICN" ? Math.floor(data.length / size) : reader.u16();
  if (stated * size > reader.remaining || (stated === 0 && reader.remaining > 0))
    throw damaged(`the list has ${reader.remaining} bytes for ${stated} images of ${size} bytes`);
  return { layout, images: Array.from({ length: stated }, () => reader.bytes(size)) };
}
