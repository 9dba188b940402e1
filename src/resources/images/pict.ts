import { hasSignature } from "../../base/bytes.js";
import { ByteReader } from "../../base/reader.js";
import { decodeMacRoman } from "../../base/text.js";
import { damaged } from "../problems.js";
import { systemPalette } from "./palettes.js";
import { drawsSomething, readSized, skipOperands } from "./pict-opcodes.js";
import { type RowDecoder, readPixels } from "./pict-pixels.js";
import { checkPixMap, type Rect, readColourTable, readPixMap, readRect } from "./quickdraw.js";

/** A bitmap and where it goes. A large picture is often stored as many bands, one below the other. */
export interface Band {
  /** The part to draw, counted from the corner of the bitmap. */
  source: Rect;
  target: Rect;
  mode: number;
  /** A region that limits the drawing, without its length. */
  mask: Uint8Array | null;
  /** How far the picture's origin had moved. `target` allows for that already, but the mask does not. */
  origin: { x: number; y: number };
  row: RowDecoder;
}

/** An image in another format, which QuickTime would decode. */
export interface EmbeddedImage {
  codec: string;
  data: Uint8Array;
}

export interface Picture {
  bands: Band[];
  embedded: EmbeddedImage[];
  /** Whether there are lines, shapes or text, which take a QuickDraw interpreter. */
  hasDrawing: boolean;
}

const FRAME_AT = 2;
const OPCODES_AT = 10;
const OPCODE = { origin: 0x0c, end: 0xff, compressedQuickTime: 0x8200, uncompressedQuickTime: 0x8201 } as const;
const PIXEL_PATTERNS = [0x12, 0x13, 0x14];
const DITHERED_PATTERN = 2;
const BITMAP_OPCODES = [0x90, 0x91, 0x98, 0x99, 0x9a, 0x9b];
const BITMAP_FLAG = { masked: 0x01, direct: 0x02, packed: 0x08 } as const;
const INDEXED_DEPTHS = [1, 2, 4, 8];
const DIRECT_DEPTHS = [16, 32];
const QUICKTIME_FIELD = { matteSize: 38, maskSize: 64 } as const;
const DESCRIPTION_FIELD = { codec: 4, dataSize: 44 } as const;

/** The rectangle that the picture fills, at 72 dots to the inch. Throws unless the data starts as a picture does. */
export function readPictureFrame(data: Uint8Array): Rect {
  const frame = readRect(new ByteReader(data, "picture").seek(FRAME_AT));
  opcodeSize(data);
  return frame;
}

function opcodeSize(data: Uint8Array): number {
  // Some writers put no-operations before the version.
  let at = OPCODES_AT;
  while (data[at] === 0) at++;
  if (hasSignature(data, "\x11\x01", at)) return 1;
  if (hasSignature(data, "\x11\x02\xff", at) && at % 2 === 1) return 2;
  throw damaged("it does not start as a picture does");
}

/** Walks the opcodes of a version 1 or 2 `PICT`, and collects its images without decoding them. */
export function readPicture(data: Uint8Array): Picture {
  const size = opcodeSize(data);
  const reader = new ByteReader(data, "picture").seek(OPCODES_AT);
  const picture: Picture = { bands: [], embedded: [], hasDrawing: false };
  let origin = { x: 0, y: 0 };
  // A picture that lacks only its end mark is whole.
  while (reader.remaining >= size + (reader.position % size)) {
    const opcode = size === 1 ? reader.u8() : reader.skip(reader.position % 2).u16();
    if (opcode === OPCODE.end) break;
    if (BITMAP_OPCODES.includes(opcode)) picture.bands.push(readBand(reader, opcode, origin));
    else if (opcode === OPCODE.compressedQuickTime) picture.embedded.push(readEmbedded(reader.bytes(reader.u32())));
    else if (opcode === OPCODE.origin) origin = { x: origin.x + reader.i16(), y: origin.y + reader.i16() };
    else if (PIXEL_PATTERNS.includes(opcode)) skipPixelPattern(reader);
    else skipOperands(reader, opcode);
    picture.hasDrawing ||= drawsSomething(opcode) || opcode === OPCODE.uncompressedQuickTime;
  }
  return picture;
}

function readBand(reader: ByteReader, opcode: number, origin: Band["origin"]): Band {
  const isDirect = (opcode & BITMAP_FLAG.direct) !== 0;
  // Only direct pixels keep the base address, and only they are always in colour.
  const map = isDirect ? readPixMap(reader.skip(4), true) : readPixMap(reader);
  checkPixMap(map, isDirect ? DIRECT_DEPTHS : INDEXED_DEPTHS);
  const palette = isDirect ? null : map.isColour ? readColourTable(reader) : systemPalette(1);
  const source = moved(readRect(reader), map.bounds.left, map.bounds.top);
  const target = moved(readRect(reader), origin.x, origin.y);
  const mode = reader.u16();
  const mask = opcode & BITMAP_FLAG.masked ? readSized(reader) : null;
  const { left, top, width, height } = source;
  if (left < 0 || top < 0 || left + width > map.bounds.width || top + height > map.bounds.height) {
    throw damaged("the picture draws from outside its bitmap");
  }
  return {
    source,
    target,
    mode,
    mask,
    origin,
    row: readPixels(reader, map, palette, (opcode & BITMAP_FLAG.packed) !== 0),
  };
}

function moved(rect: Rect, x: number, y: number): Rect {
  return { ...rect, left: rect.left - x, top: rect.top - y };
}

function skipPixelPattern(reader: ByteReader): void {
  const kind = reader.u16();
  reader.skip(8); // the pattern in black and white
  if (kind === DITHERED_PATTERN) {
    reader.skip(6); // a colour
    return;
  }
  const map = readPixMap(reader, true);
  checkPixMap(map, [...INDEXED_DEPTHS, ...DIRECT_DEPTHS]);
  readPixels(reader, map, readColourTable(reader), true);
}

/** After a fixed header come a matte with its own description, a mask, the image's description and the image. */
function readEmbedded(operands: Uint8Array): EmbeddedImage {
  const reader = new ByteReader(operands, "QuickTime image");
  const matteSize = reader.seek(QUICKTIME_FIELD.matteSize).u32();
  const maskSize = reader.seek(QUICKTIME_FIELD.maskSize).u32();
  if (matteSize > 0) reader.skip(reader.u32() - 4).skip(matteSize);
  const descriptionAt = reader.skip(maskSize).position;
  const imageAt = descriptionAt + reader.u32();
  const codec = decodeMacRoman(reader.seek(descriptionAt + DESCRIPTION_FIELD.codec).bytes(4));
  const dataSize = reader.seek(descriptionAt + DESCRIPTION_FIELD.dataSize).u32(); // Zero means unknown.
  return { codec, data: reader.seek(imageAt).bytes(dataSize || reader.remaining) };
}
