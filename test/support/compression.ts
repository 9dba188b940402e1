// Packed data for Apple's decompressors, written by hand from the formats.
import { hex } from "./bytes.js";

/** Ones and zeros as hexadecimal, filled up to a whole byte. */
export const bitsAsHex = (text) =>
  text
    .replace(/\s/g, "")
    .replace(/.{1,8}/g, (byte) => Number.parseInt(byte.padEnd(8, "0"), 2).toString(16).padStart(2, "0"));

const sample = (name, decompressor, packed, unpacked, parameters) => {
  const expected = hex(unpacked);
  return [name, { decompressor, size: expected.length, packed: hex(packed), parameters }, expected];
};

/** Rows of a name, the fields for `compressedResource`, and the unpacked bytes. */
export const PACKED_SAMPLES = [
  sample("dcmp 0 literals", 0, "01 aabb  11 ccdd  10 01 eeff  24 23 4e ff", "aabb ccdd eeff eeff ccdd 4e75"),
  sample("dcmp 0 of odd size", 0, "02 01020300 ff", "010203"),
  sample("dcmp 0 runs", 0, "fe02 07 01  fe03 d234 01 ff", "0707 1234 1234"),
  sample(
    "dcmp 0 differences",
    0,
    "fe04 10 02 01fe  fe05 00 01 c100  fe06 ff00010000 01 bfff ff",
    "0010 0011 000f  0000 0100  00010000 0000ffff",
  ),
  sample("dcmp 0 jump table", 0, "fe00 02 02 10 0a ff", "3f3c0002a9f0 0010 3f3c0002a9f0 0014 3f3c0002a9f0"),
  sample("dcmp 0 branches", 0, "fe01 20 08 01 02 ff", "6100 0020 4eed 0002  6100 0018 4eed 000a"),
  sample("dcmp 1", 1, "00 41  11 4243  d1 01 44  20 21 d6 fe02 2e 02 ff", "41 4243 44 4243 44 0001 2e2e2e"),
  sample("dcmp 2", 2, "02 04 7f", "4eba 4e75 7f"),
  sample("dcmp 2 with literals and a table of its own", 2, "1111 2222  a0 01 abcd 00", "2222 abcd 1111", [1, 3]),
  // A run of 3, a repeat of 6 from 3 back, a run of 1, and repeats of 3 from 1 back and of 3 from 13 back.
  sample(
    "dcmp 3",
    3,
    bitsAsHex("00 101 00001010 00001011 00001100  1010 10 01  00 0 11111111  00 0  01 11 10"),
    "0a0b0c 0a0b0c0a0b0c ff ffffff 0a0b0c",
  ),
];
