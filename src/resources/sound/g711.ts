// µ-law and A-law (ITU-T G.711): a byte is a sign, a 3-bit exponent and a 4-bit mantissa.
import { u8 } from "../../base/bytes.js";
import type { SoundCodec } from "./codec.js";

function expandMuLaw(byte: number): number {
  const bias = 0x84;
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + bias) << ((code >> 4) & 7)) - bias;
  return code & 0x80 ? -magnitude : magnitude;
}

function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const [exponent, mantissa] = [(code >> 4) & 7, ((code & 15) << 4) + 8];
  const magnitude = exponent === 0 ? mantissa : (mantissa + 0x100) << (exponent - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

function byteCodec(expand: (byte: number) => number): SoundCodec {
  return { packetSize: 1, samplesPerPacket: 1, newDecoder: () => (packet, emit) => emit(expand(u8(packet, 0))) };
}

export const MU_LAW = byteCodec(expandMuLaw);
export const A_LAW = byteCodec(expandALaw);
