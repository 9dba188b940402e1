import { attempt, FormatError, ZipforkError } from "../base/errors.js";
import { plural, printable } from "../base/words.js";
import { parseAliasRecord } from "../formats/finder/alias.js";
import { compressionOf, type Resource } from "../formats/resource-map/resource-fork.js";
import { faceName, readFamilyMembers } from "./fonts/fond.js";
import { readStrike } from "./fonts/nfnt.js";
import { readSfnt } from "./fonts/sfnt.js";
import { describeType1Part } from "./fonts/type1.js";
import { ForkIndex } from "./fork-index.js";
import { readColourIcon } from "./images/cicn.js";
import { readIcns } from "./images/icns.js";
import { ICON_LAYOUTS, iconImage } from "./images/icon.js";
import { readPictureFrame } from "./images/pict.js";
import { isCompressed, readSound } from "./sound/snd.js";
import { readUrl } from "./text/link.js";
import { readText, readVersion } from "./text/text.js";
import type { ConvertOptions } from "./types.js";

// Nothing that this module imports may lead to png.ts: `show` should start without the PNG encoder.

type Describer = (resource: Resource, context: ForkIndex) => string | null;

const EXCERPT_LENGTH = 60;
/** Enough for an excerpt at four bytes a character. */
const EXCERPT_BYTES = 512;
const LONGEST_PHRASE = 200;

const DESCRIBERS: Readonly<Record<string, Describer>> = {
  sfnt: describeSfnt,
  POST: ({ data }) => describeType1Part(data),
  FOND: describeFamily,
  NFNT: describeBitmapFont,
  FONT: describeBitmapFont,
  icns: describeIcns,
  cicn: describeColourIcon,
  PICT: ({ data }) => `picture, ${dimensions(readPictureFrame(data))}`,
  "snd ": describeSound,
  TEXT: describeText,
  utxt: describeText,
  utf8: describeText,
  "STR ": describeText,
  "STR#": (resource, context) => excerpt(readText(resource, context).text.trimEnd().replaceAll("\n", " | ")),
  vers: describeVersion,
  "RTF ": () => "rich text",
  "url ": (resource, context) => `link to ${readUrl(resource, context)}`,
  alis: ({ data }) => `alias to ${parseAliasRecord(data).path ?? "an unnamed target"}`,
};

/** A short phrase for each resource, safe to print, or null where there is nothing to say. Never throws. */
export function describeResources(resources: readonly Resource[], options: ConvertOptions): (string | null)[] {
  const context = new ForkIndex(resources, options);
  return resources.map((resource) => {
    const compression = compressionOf(resource);
    if (compression) return `compressed with ${compression.method}, ${plural(compression.size, "byte")}`;
    const phrase = attempt(() => (DESCRIBERS[resource.type] ?? describeIcon)(resource, context));
    if (!(phrase instanceof ZipforkError)) return phrase && printable(shorten(phrase, LONGEST_PHRASE));
    return printable(phrase instanceof FormatError ? `damaged: ${phrase.message}` : phrase.message);
  });
}

function describeSfnt(resource: Resource, context: ForkIndex): string {
  const { flavour, family, style } = readSfnt(resource.data);
  const name = family ? `${family} ${style ?? ""}`.trim() : faceName(context.faceOf(resource));
  return name ? `${flavour} font ${name}` : `${flavour} font`;
}

function describeFamily(resource: Resource, context: ForkIndex): string {
  const members = plural(readFamilyMembers(resource.data).length, "font");
  return `${`font family ${context.nameOf(resource) ?? ""}`.trim()}, ${members}`;
}

function describeBitmapFont(resource: Resource, context: ForkIndex): string {
  const strike = readStrike(resource.data);
  if (strike === null) return "bitmap font with no glyphs";
  const face = context.faceOf(resource);
  const size = face?.size ? `${face.size} pt` : `${strike.height} pixels high`;
  return `${`bitmap font ${faceName(face) ?? ""}`.trim()}, ${size}, ${plural(strike.glyphs.length, "glyph")}`;
}

function describeIcon({ type, data }: Resource): string | null {
  const layout = ICON_LAYOUTS[type];
  if (!layout) return null;
  iconImage(layout, data); // Throws if it is too short.
  return `${layout.noun ?? "icon"}, ${dimensions(layout)}, ${colours(layout.depth)}`;
}

function describeColourIcon({ data }: Resource): string {
  const { image } = readColourIcon(data);
  return `icon, ${dimensions(image)}, ${colours(image.depth)}`;
}

function describeIcns({ data }: Resource): string {
  const { images } = readIcns(data);
  const [largest] = images;
  return largest ? `icon, ${plural(images.length, "image")} up to ${dimensions(largest)}` : "icon";
}

function describeSound({ data }: Resource): string {
  const sound = readSound(data);
  const channels = ["mono", "stereo"][sound.channels - 1] ?? `${sound.channels} channels`;
  const format = `${Math.round(sound.rate)} Hz, ${channels}`;
  // A compressed sound counts packets, whose length depends on the codec.
  if (isCompressed(sound)) return `sound compressed with ${sound.codec}, ${format}`;
  return `sound, ${(sound.frames / sound.rate).toFixed(2)} s, ${format}, ${sound.bits}-bit`;
}

function describeVersion({ data }: Resource, { options }: ForkIndex): string {
  const { number, long } = readVersion(data, options.decode);
  return long ? `version ${number}, ${excerpt(long)}` : `version ${number}`;
}

function describeText(resource: Resource, context: ForkIndex): string {
  return excerpt(readText({ ...resource, data: resource.data.subarray(0, EXCERPT_BYTES) }, context).text);
}

function excerpt(text: string): string {
  return `"${shorten(text.replace(/\s+/g, " ").trim(), EXCERPT_LENGTH)}"`;
}

function shorten(text: string, length: number): string {
  // The cut must not fall inside a surrogate pair.
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

function dimensions({ width, height }: { width: number; height: number }): string {
  return `${width} × ${height}`;
}

function colours(depth: number): string {
  return depth === 1 ? "black and white" : `${2 ** depth} colours`;
}
