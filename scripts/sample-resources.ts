// A bitmap font, an icon and a sound, drawn here so that the samples owe nothing to anyone.
import { ByteWriter } from "../src/base/bytes.js";

/** A to Z. Each letter is five rows of three pixels, an octal digit to a row. */
const LETTERS =
  "25755 65656 34443 65556 74647 74644 34553 55755 72227 11152 55655 44447 57755 65555 25552 65644 25573 65655 34216 72222 55557 55552 55775 55255 55222 71247";
const SCALE = 2;

function packBits(bits: readonly boolean[], length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (const [at, bit] of bits.entries()) if (bit) bytes[at >> 3] = (bytes[at >> 3] ?? 0) | (0x80 >> (at & 7));
  return bytes;
}

/** A `FOND` and its one `NFNT`, both with this id. */
export function sampleFont(id: number): { family: Uint8Array; strike: Uint8Array } {
  // The last glyph stands for every missing character.
  const glyphs = [...LETTERS.split(" "), "75557"];
  const [width, height, advance] = [3 * SCALE, 5 * SCALE, 4 * SCALE];
  const rowWords = Math.ceil((glyphs.length * width) / 16);
  const widthTableAt = 26 + height * rowWords * 2 + (glyphs.length + 1) * 2;
  const strike = new ByteWriter().u16(0x9000).u16(65).u16(90).u16(advance).u16(0).u16(0).u16(width).u16(height);
  strike
    .u16((widthTableAt - 16) / 2)
    .u16(height)
    .u16(0)
    .u16(SCALE)
    .u16(rowWords);
  for (let y = 0; y < height; y++) {
    const row = glyphs.flatMap((glyph) =>
      Array.from({ length: width }, (_, x) => !!(Number(glyph[Math.floor(y / SCALE)]) & (4 >> (x / SCALE)))),
    );
    strike.bytes(packBits(row, rowWords * 2));
  }
  for (let glyph = 0; glyph <= glyphs.length; glyph++) strike.u16(glyph * width);
  for (const _ of glyphs) strike.u8(0).u8(advance);
  const family = new ByteWriter().u16(0).u16(id).u16(65).u16(90).zeros(44).u16(0).u16(height).u16(0).u16(id);
  return { family: family.finish(), strike: strike.u16(0xffff).finish() };
}

/** An `ICN#` of rings on a disc. */
export function sampleIcon(): Uint8Array {
  const distances = Array.from({ length: 32 * 32 }, (_, at) => Math.hypot((at % 32) - 15.5, (at >> 5) - 15.5));
  const [image, mask] = [
    distances.map((distance) => distance < 15 && distance % 6 < 3),
    distances.map((distance) => distance < 15),
  ];
  return new ByteWriter().bytes(packBits(image, 128)).bytes(packBits(mask, 128)).finish();
}

/** A `snd ` of format 2: a fading tone, a third of a second long. */
export function sampleSound(): Uint8Array {
  const [rate, count] = [11025, 3675];
  const sound = new ByteWriter().u16(2).u16(0).u16(1).u16(0x8051).u16(0).u32(14);
  sound.u32(0).u32(count).u16(rate).u16(0).zeros(9).u8(60);
  for (let at = 0; at < count; at++)
    sound.u8(Math.round(128 + 100 * (1 - at / count) * Math.sin((2 * Math.PI * 735 * at) / rate)));
  return sound.finish();
}
