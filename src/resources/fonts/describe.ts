import { plural } from "../../base/words.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { faceName, readFamilyMembers } from "./fond.js";
import { readStrike } from "./nfnt.js";
import { readSfnt } from "./sfnt.js";

export function describeSfnt(resource: Resource, fork: ForkIndex): string {
  const { flavour, family, style } = readSfnt(resource.data);
  const name = family ? `${family} ${style ?? ""}`.trim() : faceName(fork.faceOf(resource));
  return name ? `${flavour} font ${name}` : `${flavour} font`;
}

export function describeFamily(resource: Resource, fork: ForkIndex): string {
  const members = plural(readFamilyMembers(resource.data).length, "font");
  return `${`font family ${fork.nameOf(resource) ?? ""}`.trim()}, ${members}`;
}

export function describeBitmapFont(resource: Resource, fork: ForkIndex): string {
  const strike = readStrike(resource.data);
  if (strike === null) return "bitmap font with no glyphs";
  const face = fork.faceOf(resource);
  const size = face?.size ? `${face.size} pt` : `${strike.height} pixels high`;
  return `${`bitmap font ${faceName(face) ?? ""}`.trim()}, ${size}, ${plural(strike.glyphs.length, "glyph")}`;
}
