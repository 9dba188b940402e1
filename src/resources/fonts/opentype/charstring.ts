// Writes a glyph as a Type 2 charstring (Adobe Technical Note 5177).
import { ByteWriter } from "../../../base/bytes.js";
import { unsupported } from "../../problems.js";

/** A hint: two edges that should fall on pixel boundaries. */
export interface Stem {
  isVertical: boolean;
  edge: number;
  width: number;
}

/** `points` are absolute, as x, y, x, y. A contour closes by itself. A flex is two curves that flatten at small sizes. */
export type OutlineStep =
  | { kind: "move" | "line" | "curve"; points: number[] }
  | { kind: "flex"; points: number[]; depth: number }
  | { kind: "hints"; stems: Stem[] };

const OPERATOR = {
  hstem: [1],
  vstem: [3],
  horizontalLine: [6],
  verticalLine: [7],
  end: [14],
  maskedHstem: [18],
  hintMask: [19],
  maskedVstem: [23],
  move: [21],
  line: [5],
  curve: [8],
  flex: [12, 35],
} as const;
const FIXED_POINT_MARK = 255;
const ONE = 0x10000;
const MOST_STEMS = 96;
/** The stack holds 48 numbers, and the first operator also takes the advance. */
const STEMS_TO_AN_OPERATOR = 23;
const LONGEST_CHARSTRING = 65535;
/** Within this distance of the origin, every step from one point to another fits in 16 bits. */
export const FARTHEST_POINT = 16383;

export function writeCharstring(advance: number, steps: readonly OutlineStep[]): Uint8Array {
  const out = new ByteWriter();
  const write = (operands: readonly number[], operator: readonly number[]): void => {
    for (const operand of operands) writeNumber(out, operand);
    for (const byte of operator) out.u8(byte);
  };
  writeNumber(out, Math.round(inRange(advance)));

  const groups = steps.flatMap((step, at) => (step.kind === "hints" && isUsed(steps[at + 1]) ? [step.stems] : []));
  const stems = sortedStems(groups.flat());
  const needsMasks = groups.length > 1 && stems.length > 0;
  for (const isVertical of [false, true]) {
    const plain = isVertical ? OPERATOR.vstem : OPERATOR.hstem;
    const masked = isVertical ? OPERATOR.maskedVstem : OPERATOR.maskedHstem;
    const edges = stems.flatMap((stem) => (stem.isVertical === isVertical ? [stem.edge, stem.edge + stem.width] : []));
    while (edges.length > 0) {
      const some = edges.splice(0, 2 * STEMS_TO_AN_OPERATOR).map(inRange);
      write(differences(some), needsMasks ? masked : plain);
    }
  }

  const pen = [0, 0];
  const places = new Map(stems.map((stem, place) => [keyOf(stem), place]));
  for (const [at, step] of steps.entries()) {
    if (step.kind === "hints") {
      if (needsMasks && isUsed(steps[at + 1])) write([], [...OPERATOR.hintMask, ...maskOf(step.stems, places)]);
      continue;
    }
    const moves = step.points.map((coordinate, index) => {
      const from = pen[index % 2] ?? 0;
      pen[index % 2] = inRange(coordinate);
      return inRange(coordinate) - from;
    });
    if (step.kind === "line" && moves[1] === 0) write(moves.slice(0, 1), OPERATOR.horizontalLine);
    else if (step.kind === "line" && moves[0] === 0) write(moves.slice(1), OPERATOR.verticalLine);
    else write(step.kind === "flex" ? [...moves, inRange(step.depth)] : moves, OPERATOR[step.kind]);
  }
  write([], OPERATOR.end);
  if (out.length > LONGEST_CHARSTRING) throw unsupported("a glyph has more points than OpenType allows");
  return out.finish();
}

/** Each value less the one before it, which is how CFF stores a list of edges. */
export function differences(values: readonly number[]): number[] {
  return values.map((value, at) => value - (values[at - 1] ?? 0));
}

/** A 16-bit integer in the shortest form that charstrings and CFF dictionaries share. */
export function writeInteger(out: ByteWriter, value: number): void {
  const size = Math.abs(value);
  if (size <= 107) out.u8(value + 139);
  else if (size <= 1131) out.u16((value > 0 ? 0xf700 : 0xfb00) + size - 108);
  else out.u8(28).u16(value);
}

function writeNumber(out: ByteWriter, value: number): void {
  if (Number.isInteger(value)) writeInteger(out, value);
  else out.u8(FIXED_POINT_MARK).u32(value * ONE);
}

/** Rounds to what a charstring can hold. Rounding points and not moves keeps the errors from adding up. */
function inRange(value: number): number {
  if (!(Math.abs(value) <= FARTHEST_POINT)) throw unsupported("a glyph is larger than OpenType allows");
  return Math.round(value * ONE) / ONE;
}

/** Hints count only if something is drawn before the next ones replace them. */
function isUsed(next: OutlineStep | undefined): boolean {
  return next !== undefined && next.kind !== "hints";
}

function keyOf({ isVertical, edge, width }: Stem): string {
  return `${isVertical} ${edge} ${width}`;
}

/** Each stem once, in the order that Type 2 demands. A glyph with more than it can declare goes without hints. */
function sortedStems(all: readonly Stem[]): Stem[] {
  const stems = [...new Map(all.map((stem) => [keyOf(stem), stem])).values()];
  if (stems.length > MOST_STEMS) return [];
  return stems.sort((a, b) => Number(a.isVertical) - Number(b.isVertical) || a.edge - b.edge || a.width - b.width);
}

function maskOf(active: readonly Stem[], places: ReadonlyMap<string, number>): Uint8Array {
  const mask = new Uint8Array(Math.ceil(places.size / 8));
  for (const stem of active) {
    const place = places.get(keyOf(stem)) ?? 0;
    mask[place >> 3] = (mask[place >> 3] ?? 0) | (0x80 >> (place & 7));
  }
  return mask;
}
