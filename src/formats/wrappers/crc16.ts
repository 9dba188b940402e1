/** CRC-16/XMODEM, as MacBinary and BinHex use it. */
export function crc16(bytes: Uint8Array, seed = 0): number {
  let crc = seed;
  for (let at = 0; at < bytes.length; at++) {
    // Division by x¹⁶ + x¹² + x⁵ + 1, a byte at a time.
    let high = (crc >> 8) ^ (bytes[at] as number);
    high ^= high >> 4;
    crc = ((crc << 8) ^ (high << 12) ^ (high << 5) ^ high) & 0xffff;
  }
  return crc;
}
