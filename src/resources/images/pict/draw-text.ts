import type { ByteReader } from "../../../base/reader.js";
import type { Decode } from "../../../base/text.js";
import { escapeMarkup } from "../../../base/words.js";
import { cssColour, cssFont, FACE, fontName, visibleText } from "../../text/styles.js";
import { readPoint } from "../quickdraw.js";
import { BLACK } from "../raster.js";
import type { Canvas } from "./canvas.js";
import { solidInk, transferFor } from "./ink.js";
import type { Port } from "./port.js";
import { rounded } from "./shapes.js";

/** The first gives the text's place. In the others, the low bits say which ways it is moved from the last text's. */
const TEXT = { placed: 0x28, last: 0x2b, across: 1, down: 2 } as const;

/** Draws text, which stays text. Returns false for any other opcode. */
export function drawText(canvas: Canvas, port: Port, opcode: number, operands: ByteReader, decode: Decode): boolean {
  if (opcode < TEXT.placed || opcode > TEXT.last) return false;
  const step = (flag: number): number => (opcode & flag ? operands.u8() : 0);
  port.textAt =
    opcode === TEXT.placed
      ? readPoint(operands)
      : { x: port.textAt.x + step(TEXT.across), y: port.textAt.y + step(TEXT.down) };

  const ownName = port.fontNames.get(port.font);
  const style = { font: ownName ? decode(ownName) : fontName(port.font), face: port.face, size: port.textSize };
  const text = visibleText(operands.pascal(), style, decode).replaceAll("\n", "");
  const { blend, rgba } = transferFor(port.textMode, port.colours, true);
  const ink = solidInk(rgba(BLACK), blend);
  if (!ink || text.trim() === "") return true;

  const { textAt, textScale, extraPerSpace } = port;
  const place =
    textScale.x === 1 && textScale.y === 1
      ? `x="${textAt.x}" y="${textAt.y}"`
      : `transform="translate(${textAt.x} ${textAt.y}) scale(${rounded(textScale.x)} ${rounded(textScale.y)})"`;
  const paint =
    port.face & (FACE.outline | FACE.shadow)
      ? `fill="${cssColour(port.colours.background)}" stroke="${ink.paint}" stroke-width="2" stroke-linejoin="round" paint-order="stroke"`
      : `fill="${ink.paint}"`;
  const css = `${cssFont(style)}${extraPerSpace ? `;word-spacing:${rounded(extraPerSpace)}px` : ""}`;
  canvas.add(
    `<text ${place} ${paint}${ink.opacity} xml:space="preserve" style="${css}">${escapeMarkup(text)}</text>`,
    ink.blend,
  );
  return true;
}
