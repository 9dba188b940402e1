/** Decodes the packets of one channel, in order, and passes each 16-bit sample to `emit`. */
export type ChannelDecoder = (packet: Uint8Array, emit: (sample: number) => void) => void;

/** A compression format of the Sound Manager. The channels take turns, a packet each. */
export interface SoundCodec {
  readonly packetSize: number;
  readonly samplesPerPacket: number;
  readonly newDecoder: () => ChannelDecoder;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}
