let table: Int32Array | undefined;

/** One step of CRC-32 on the raw register, as ZipCrypto's key schedule uses it. */
export function crc32Step(register: number, byte: number): number {
  table ??= Int32Array.from({ length: 256 }, (_, index) => {
    let value = index;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  return (table[(register ^ byte) & 0xff] as number) ^ (register >>> 8);
}

export function crc32(bytes: Uint8Array, seed = 0): number {
  let register = ~seed;
  for (let at = 0; at < bytes.length; at++) register = crc32Step(register, bytes[at] as number);
  return ~register >>> 0;
}
