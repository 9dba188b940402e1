import { plural } from "../../base/words.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import { readColourIcon } from "./cicn.js";
import { readIcns } from "./icns.js";
import { iconImage, iconLayout } from "./icon.js";
import { readImageList } from "./image-lists.js";
import { readPictureFrame } from "./pict/read.js";
import { readColourCursor, readColourPattern } from "./pixel-patterns.js";

export function describePicture({ data }: Resource): string {
  return `picture, ${dimensions(readPictureFrame(data))}`;
}

export function describeIcon({ type, data }: Resource): string {
  const layout = iconLayout(type);
  iconImage(layout, data); // Throws if it is too short.
  return `${layout.noun ?? "icon"}, ${dimensions(layout)}, ${colours(layout.depth)}`;
}

export function describeColourIcon({ data }: Resource): string {
  const { image } = readColourIcon(data);
  return `icon, ${dimensions(image)}, ${colours(image.depth)}`;
}

export function describeIcns({ data }: Resource): string {
  const { images } = readIcns(data);
  const [largest] = images;
  return largest ? `icon, ${plural(images.length, "image")} up to ${dimensions(largest)}` : "icon";
}

export function describeImageList(resource: Resource): string {
  const { layout, images } = readImageList(resource);
  return `${plural(images.length, layout.noun ?? "icon")}, ${dimensions(layout)}, ${colours(layout.depth)}`;
}

export function describeColourPattern({ data }: Resource): string {
  const pixels = readColourPattern(data);
  return `pattern, ${dimensions(pixels)}, ${colours(pixels.depth)}`;
}

export function describeColourCursor({ data }: Resource): string {
  const { pixels } = readColourCursor(data);
  return `cursor, ${dimensions(pixels)}, ${colours(pixels.depth)}`;
}

function dimensions({ width, height }: { width: number; height: number }): string {
  return `${width} × ${height}`;
}

function colours(depth: number): string {
  if (depth > 8) return "full colour";
  return depth === 1 ? "black and white" : `${2 ** depth} colours`;
}
