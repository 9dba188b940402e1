// MACE 3:1 and 6:1. A byte holds three codes, of 3, 2 and 3 bits. Each picks a difference from a row of a table, and
// moves the decoder to a row of larger or smaller differences.
import { u8 } from "../../base/bytes.js";
import { type ChannelDecoder, clamp, type SoundCodec } from "./codec.js";
import { NARROW_DIFFERENCES, WIDE_DIFFERENCES } from "./mace-tables.js";

interface CodeTable {
  /** By code: how far it moves the position in the table, of which 16 make a row. */
  readonly moves: readonly number[];
  /** Rows of the positive differences. The upper half of the codes stand for their negatives, in reverse. */
  readonly differences: readonly number[];
}

const WIDE: CodeTable = { moves: [-13, 8, 76, 222, 222, 76, 8, -13], differences: WIDE_DIFFERENCES };
const NARROW: CodeTable = { moves: [-18, 140, 140, -18], differences: NARROW_DIFFERENCES };
/** How MACE 6:1 trusts its prediction more while the signal keeps its sign, and less when it does not. */
const TRUST = { gained: 506, lost: 314 } as const;

/** Gives a function that turns one channel's codes into differences. */
function differenceReader(): (code: number, table: CodeTable) => number {
  let position = 0;
  return (code, { moves, differences }) => {
    const rowLength = moves.length / 2;
    const isNegative = code >= rowLength;
    const size = differences[((position >> 4) & 0x7f) * rowLength + (isNegative ? moves.length - 1 - code : code)] ?? 0;
    position = Math.max(0, position + (moves[code] ?? 0) - (position >> 5));
    return isNegative ? ~size : size;
  };
}

/** Apple's decoder clips a value below -32768 to -32767. */
function clip(value: number): number {
  return value < -0x8000 ? -0x7fff : clamp(value, -0x8000, 0x7fff);
}

/** The sound has only 8 bits, which the Sound Manager repeats to make 16. */
function widen(value: number): number {
  return ((value >> 8) & 0xff) * 0x101;
}

function newMace3Decoder(): ChannelDecoder {
  const differenceOf = differenceReader();
  let predicted = 0;
  const next = (code: number, table: CodeTable): number => {
    const sample = clip(predicted + differenceOf(code, table));
    predicted = sample - (sample >> 3);
    return widen(sample);
  };
  return (packet, emit) => {
    for (const byte of packet) {
      emit(next(byte & 7, WIDE));
      emit(next((byte >> 3) & 3, NARROW));
      emit(next(byte >> 5, WIDE));
    }
  };
}

/** 6:1 stores every other sample, and fills in between the last three. */
function newMace6Decoder(): ChannelDecoder {
  const differenceOf = differenceReader();
  let [predicted, trust, older, old] = [0, 0, 0, 0];
  return (packet, emit) => {
    const next = (code: number, table: CodeTable): void => {
      const difference = differenceOf(code, table);
      trust = clip(trust + (difference < 0 === old < 0 ? TRUST.gained : -TRUST.lost));
      const sample = clip(predicted + difference);
      predicted = (sample * trust) >> 15;
      const half = sample >> 1;
      const slope = (older - half) >> 2;
      emit(widen(older + old - slope));
      emit(widen(old + half + slope));
      [older, old] = [old, half];
    };
    const byte = u8(packet, 0);
    next(byte >> 5, WIDE);
    next((byte >> 3) & 3, NARROW);
    next(byte & 7, WIDE);
  };
}

export const MACE3: SoundCodec = { packetSize: 2, samplesPerPacket: 6, newDecoder: newMace3Decoder };
export const MACE6: SoundCodec = { packetSize: 1, samplesPerPacket: 6, newDecoder: newMace6Decoder };
