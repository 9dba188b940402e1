// Plays a picture's opcodes into an SVG document.

import { ByteReader } from "../../../base/reader.js";
import type { Work } from "../../../base/work.js";
import { damaged } from "../../problems.js";
import type { ForkOptions } from "../../types.js";
import { dataUrl, isShownByBrowsers } from "../files.js";
import { type Point, type Rect, readRect } from "../quickdraw.js";
import { Canvas } from "./canvas.js";
import { drawLine, drawShape } from "./draw-shapes.js";
import { drawText } from "./draw-text.js";
import { transferFor } from "./ink.js";
import { readSized } from "./opcodes.js";
import { applySetting, Port } from "./port.js";
import type { EmbeddedImage } from "./quicktime.js";
import { type Band, OPCODE, type PictureStep, readPictureFrame, readSteps } from "./read.js";
import { isEmpty, rectPath, regionPath } from "./shapes.js";

export interface Drawing {
  svg: string;
  /** A phrase for each opcode that was not drawn, such as `opcode 0x0035 (reserved)`. */
  skipped: string[];
}

/** A header of this version has the rectangle of the picture at its own resolution, which the opcodes then use. */
const EXTENDED_HEADER = { version: -2, viewAt: 12 } as const;
const RECT_SIZE = 8;

export function* drawPicture(data: Uint8Array, { budget, decode }: ForkOptions): Work<Drawing> {
  const frame = readPictureFrame(data);
  const [canvas, port, skipped] = [new Canvas(budget), new Port(), new Set<number>()];
  let view = frame;

  const play = (step: Exclude<PictureStep, { kind: "band" }>): void => {
    const { opcode } = step;
    if (step.kind === "pattern") port.patterns[step.use] = step.pattern;
    else if (step.kind === "origin") canvas.setOrigin(step.origin);
    else if (step.kind === "embedded") {
      if (!drawEmbedded(canvas, step.image)) skipped.add(opcode);
    } else {
      const operands = new ByteReader(step.operands, "picture");
      if (opcode === OPCODE.header) view = viewFrom(operands) ?? frame;
      else if (opcode === OPCODE.clip) canvas.setClip(clipPath(readSized(operands)));
      else if (
        !applySetting(port, opcode, operands) &&
        !drawLine(canvas, port, opcode, operands) &&
        !drawShape(canvas, port, opcode, operands) &&
        !drawText(canvas, port, opcode, operands, decode)
      )
        skipped.add(opcode);
    }
  };
  for (const step of readSteps(data)) {
    if (step.kind === "band") yield* drawBand(canvas, port, step.band);
    else play(step);
    yield;
  }

  if (isEmpty(view)) throw damaged(`the picture claims to be ${view.width} by ${view.height} pixels`);
  return { svg: canvas.finish(view, isEmpty(frame) ? view : frame), skipped: [...skipped].map(nameOpcode) };
}

function viewFrom(header: ByteReader): Rect | null {
  if (header.i16() !== EXTENDED_HEADER.version) return null;
  const view = readRect(header.seek(EXTENDED_HEADER.viewAt));
  return isEmpty(view) ? null : view;
}

/** Null for the region of the whole plane, with which a picture says that it does not clip. */
function clipPath(region: Uint8Array): string | null {
  const { width, height } = readRect(new ByteReader(region, "region"));
  return region.length === RECT_SIZE && Math.min(width, height) > 60000 ? null : regionPath(region);
}

function* drawBand(canvas: Canvas, port: Port, { source, target, origin, mode, mask, isPlain, row }: Band): Work<void> {
  const maskPath = mask && regionPath(mask);
  if (isEmpty(source) || isEmpty(target) || maskPath === "") return;
  const { blend, rgba } = transferFor(mode, port.colours, isPlain);
  const image = yield* canvas.image(source, inOwnCoordinates(target, origin), (y) => {
    const colourAt = row(source.top + y);
    return (x) => rgba(colourAt(source.left + x));
  });
  canvas.add(maskPath ? `<g${canvas.clipAttribute(maskPath)}>${image}</g>` : image, blend);
}

export function canBeShown({ format }: EmbeddedImage): boolean {
  return format !== null && isShownByBrowsers(format.mediaType);
}

/** Returns false for an image that browsers do not show. */
function drawEmbedded(canvas: Canvas, image: EmbeddedImage): boolean {
  const { format, data, source, width, height, matrix, mask } = image;
  if (!format || !canBeShown(image)) return false;
  const attributes = `width="${width}" height="${height}" preserveAspectRatio="none"${canvas.clipAttribute(rectPath(source))}`;
  const element = `<image transform="matrix(${matrix.join(" ")})" ${attributes} xlink:href="${dataUrl(format.mediaType, data)}"/>`;
  canvas.add(mask ? `<g${canvas.clipAttribute(regionPath(mask))}>${element}</g>` : element, null);
  return true;
}

/** A band's target allows for the origin already, and the canvas would do so again. */
function inOwnCoordinates(target: Rect, origin: Point): Rect {
  return { ...target, left: target.left + origin.x, top: target.top + origin.y };
}

function nameOpcode(opcode: number): string {
  const meaning =
    opcode === OPCODE.uncompressedQuickTime || opcode === OPCODE.compressedQuickTime ? "a QuickTime image" : "reserved";
  return `opcode 0x${opcode.toString(16).toUpperCase().padStart(4, "0")} (${meaning})`;
}
