import type { ByteReader } from "../../../base/reader.js";

// How to step over the opcodes of a picture that hold no pixels. Even the reserved ones have a defined length.

/** A fixed number of bytes, or the way in which the operands state their own length. */
type Operands = number | "sized" | "counted" | "counted long" | "comment" | { textAfter: number };

/** Each row covers the opcodes from its own up to that of the next row. */
const OPERANDS: readonly (readonly [first: number, operands: Operands])[] = [
  [0x00, 0], // no operation
  [0x01, "sized"], // clip region
  [0x02, 8], // background pattern
  [0x03, 2], // font
  [0x04, 1], // text style
  [0x05, 2], // text mode
  [0x06, 4], // extra space, pen size
  [0x08, 2], // pen mode
  [0x09, 8], // pen and fill patterns
  [0x0b, 4], // oval size, origin
  [0x0d, 2], // text size
  [0x0e, 4], // old-style colours
  [0x10, 8], // text ratio
  [0x11, 1], // version
  [0x15, 2], // pen fraction, extra width
  [0x17, 0],
  [0x1a, 6], // foreground and background colours
  [0x1c, 0], // highlight mode
  [0x1d, 6], // highlight colour
  [0x1e, 0], // default highlight
  [0x1f, 6], // colour for arithmetic modes
  [0x20, 8], // line
  [0x21, 4], // line from the pen
  [0x22, 6], // short line
  [0x23, 2], // short line from the pen
  [0x24, "counted"],
  [0x28, { textAfter: 4 }],
  [0x29, { textAfter: 1 }],
  [0x2b, { textAfter: 2 }],
  [0x2c, "counted"], // font name, justification, glyph state
  [0x30, 8], // rectangles; each shape is followed by its "same again" form
  [0x38, 0],
  [0x40, 8], // rounded rectangles
  [0x48, 0],
  [0x50, 8], // ovals
  [0x58, 0],
  [0x60, 12], // arcs
  [0x68, 4],
  [0x70, "sized"], // polygons
  [0x78, 0],
  [0x80, "sized"], // regions
  [0x88, 0],
  [0x92, "counted"],
  [0xa0, 2], // short comment
  [0xa1, "comment"],
  [0xa2, "counted"],
  [0xb0, 0],
  [0xd0, "counted long"],
  [0x8000, 0],
  [0x8100, "counted long"],
];

/** In this range the upper byte of the opcode is the number of words that follow. */
const SELF_SIZED = { first: 0x0100, last: 0x7fff } as const;
const SHAPES = { first: 0x30, last: 0x8f } as const;
/** The low three bits of a shape's opcode: frame, paint, erase, invert or fill, and three that are reserved. */
const MARKING_VERBS = [0, 1, 3, 4];
const LINES_AND_TEXT = [0x20, 0x21, 0x22, 0x23, 0x28, 0x29, 0x2a, 0x2b];

export function skipOperands(reader: ByteReader, opcode: number): void {
  const isSelfSized = opcode >= SELF_SIZED.first && opcode <= SELF_SIZED.last;
  const operands = isSelfSized ? 2 * (opcode >> 8) : (OPERANDS.findLast(([first]) => first <= opcode)?.[1] ?? 0);
  if (typeof operands === "number") reader.skip(operands);
  else if (operands === "sized") readSized(reader);
  else if (operands === "counted") reader.skip(reader.u16());
  else if (operands === "counted long") reader.skip(reader.u32());
  else if (operands === "comment") reader.skip(reader.skip(2).u16());
  else reader.skip(operands.textAfter).pascal();
}

/** The rest of a region or polygon, whose length counts itself. */
export function readSized(reader: ByteReader): Uint8Array {
  return reader.bytes(reader.u16() - 2);
}

/** Whether the opcode draws a line, a shape or text. Erasing does not count, since many bitmaps first clear the page. */
export function drawsSomething(opcode: number): boolean {
  if (opcode >= SHAPES.first && opcode <= SHAPES.last) return MARKING_VERBS.includes(opcode & 7);
  return LINES_AND_TEXT.includes(opcode);
}
