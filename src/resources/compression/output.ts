import { damaged } from "../problems.js";

/** Receives what a decompressor writes, and holds it to the size that the header states. */
export class UnpackedBytes {
  private readonly size: number;
  /** The formats write whole words, so a resource of odd size has a spare byte. */
  private readonly buffer: Uint8Array;
  /** How many bytes have been written. */
  length = 0;

  constructor(size: number) {
    this.size = size;
    this.buffer = new Uint8Array(size + (size % 2));
  }

  get missing(): number {
    return this.size - this.length;
  }

  bytes(bytes: Uint8Array): void {
    this.buffer.set(bytes, this.reserve(bytes.length));
  }

  byte(value: number): void {
    this.buffer[this.reserve(1)] = value;
  }

  words(...words: number[]): void {
    for (const word of words) {
      this.byte(word >> 8);
      this.byte(word);
    }
  }

  /** Writes again what lies `distance` bytes back. The copy may run on into itself. */
  repeat(distance: number, count: number): void {
    if (distance > this.length) throw damaged("its packed data repeats bytes from before its start");
    for (let at = this.reserve(count); at < this.length; at++) this.buffer[at] = this.buffer[at - distance] ?? 0;
  }

  finish(): Uint8Array {
    if (this.missing > 0) throw damaged(`it unpacks to ${this.length} bytes, not the ${this.size} that it states`);
    return this.buffer.subarray(0, this.size);
  }

  private reserve(count: number): number {
    if (this.length + count > this.buffer.length)
      throw damaged(`it unpacks to more than the ${this.size} bytes that it states`);
    this.length += count;
    return this.length - count;
  }
}
