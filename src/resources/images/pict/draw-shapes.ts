import type { ByteReader } from "../../../base/reader.js";
import { type Point, readPoint, readRect } from "../quickdraw.js";
import type { Canvas } from "./canvas.js";
import { type Ink, inkFor, TRANSFER_MODE } from "./ink.js";
import { readSized } from "./opcodes.js";
import { type Port, SOLID } from "./port.js";
import {
  arcPath,
  inset,
  isEmpty,
  pathThrough,
  polygonPoints,
  rectPath,
  regionPath,
  roundRectPath,
  sweptByPen,
} from "./shapes.js";

// The opcode of a shape is its kind, a flag for "the same as the last", and a verb.
const SHAPE = { rect: 0x30, roundRect: 0x40, oval: 0x50, arc: 0x60, polygon: 0x70, region: 0x80 } as const;
const SAME = 0x08;
const VERB = { frame: 0, paint: 1, erase: 2, invert: 3, fill: 4 } as const;
const LINE = { first: 0x20, last: 0x23, fromPen: 1, short: 2 } as const;

/** Draws a line. Returns false for any other opcode. */
export function drawLine(canvas: Canvas, port: Port, opcode: number, operands: ByteReader): boolean {
  if (opcode < LINE.first || opcode > LINE.last) return false;
  const from = opcode & LINE.fromPen ? port.penAt : readPoint(operands);
  const step = (): number => (operands.u8() << 24) >> 24;
  port.penAt = opcode & LINE.short ? { x: from.x + step(), y: from.y + step() } : readPoint(operands);
  strokeThrough(canvas, port, [from, port.penAt]);
  return true;
}

/** Draws a shape. Returns false for any other opcode, and for the reserved ones among those of shapes. */
export function drawShape(canvas: Canvas, port: Port, opcode: number, operands: ByteReader): boolean {
  const [shape, verb] = [opcode & ~0x0f, opcode & 7];
  if (shape < SHAPE.rect || shape > SHAPE.region || verb > VERB.fill) return false;
  // QuickDraw does not implement "the same as the last" for polygons and regions.
  if (shape >= SHAPE.polygon && opcode & SAME) return false;
  const isFrame = verb === VERB.frame;
  if (shape === SHAPE.polygon) {
    const points = polygonPoints(readSized(operands));
    if (isFrame) strokeThrough(canvas, port, points);
    else fill(canvas, inkOf(canvas, port, verb), pathThrough(points));
  } else if (shape === SHAPE.region) {
    const path = regionPath(readSized(operands));
    if (isFrame) frameRegion(canvas, port, path);
    else fill(canvas, inkOf(canvas, port, verb), path);
  } else {
    if (!(opcode & SAME)) port.lastRect = readRect(operands);
    if (!isFrame || !isEmpty(port.pen))
      fill(canvas, inkOf(canvas, port, verb), boxedPath(port, shape, isFrame, operands));
  }
  return true;
}

/** The path of a shape that a rectangle bounds. Its frame is the shape less a smaller one. */
function boxedPath(
  { lastRect: rect, pen, corner }: Port,
  shape: number,
  isFrame: boolean,
  operands: ByteReader,
): string {
  const hole = isFrame ? inset(rect, pen) : null;
  if (shape === SHAPE.arc) return arcPath(rect, operands.i16(), operands.i16(), hole);
  if (shape === SHAPE.rect) return rectPath(rect) + (hole ? rectPath(hole) : "");
  const outerCorner = shape === SHAPE.oval ? rect : corner;
  return roundRectPath(rect, outerCorner) + (hole ? roundRectPath(hole, inset({ ...rect, ...outerCorner }, pen)) : "");
}

function inkOf(canvas: Canvas, port: Port, verb: number): Ink | null {
  const { patterns, colours, penMode, highlights } = port;
  port.highlights = false;
  if (verb === VERB.erase) return inkFor(canvas, patterns.background, TRANSFER_MODE.patternCopy, colours);
  if (verb === VERB.fill) return inkFor(canvas, patterns.fill, TRANSFER_MODE.patternCopy, colours);
  if (verb === VERB.invert)
    return inkFor(canvas, SOLID, highlights ? TRANSFER_MODE.highlight : TRANSFER_MODE.xor, colours);
  return inkFor(canvas, patterns.pen, penMode, colours);
}

function fill(canvas: Canvas, ink: Ink | null, path: string, attributes = ""): void {
  if (ink && path) canvas.add(`<path fill="${ink.paint}"${ink.opacity}${attributes} d="${path}"/>`, ink.blend);
}

function stroke(canvas: Canvas, ink: Ink | null, path: string, width: number, attributes: string): void {
  if (ink && path)
    canvas.add(
      `<path fill="none" stroke="${ink.paint}" stroke-width="${width}"${ink.opacity}${attributes} d="${path}"/>`,
      ink.blend,
    );
}

function strokeThrough(canvas: Canvas, port: Port, points: readonly Point[]): void {
  const { pen } = port;
  if (isEmpty(pen) || points.length < 2) return;
  const ink = inkOf(canvas, port, VERB.frame);
  const isDot = points.every(({ x, y }) => x === points[0]?.x && y === points[0]?.y);
  if (pen.width === 1 && pen.height === 1 && !isDot) {
    // The area that the thinnest pen sweeps would look heavier on a slant than QuickDraw's one row of pixels.
    const centres = points.map(({ x, y }) => ({ x: x + 0.5, y: y + 0.5 }));
    stroke(canvas, ink, pathThrough(centres), 1, ' stroke-linecap="square" stroke-miterlimit="1.5"');
    return;
  }
  const segments = points.slice(1).map((to, index) => `${pathThrough(sweptByPen(points[index] ?? to, to, pen))}z`);
  fill(canvas, ink, segments.join(""), ' fill-rule="nonzero"');
}

/** The frame lies inside the region, so it is the inner half of a stroke that is twice as wide. */
function frameRegion(canvas: Canvas, port: Port, path: string): void {
  if (isEmpty(port.pen) || !path) return;
  stroke(canvas, inkOf(canvas, port, VERB.frame), path, port.pen.width + port.pen.height, canvas.clipAttribute(path));
}
