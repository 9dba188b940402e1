// Classic Mac archives whose forks are stored as they are.
import { crc32 } from "node:zlib";
import { be16, be32, bytes, pascal, zeros } from "./bytes.js";
import { CHANGED, CREATED } from "./disks.js";

/** CRC-16/ARC */
function crc16(data) {
  let crc = 0;
  for (const byte of bytes(data)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

/** StuffIt 1.5. `dataSize` and `dataCrc` may lie. */
export function stuffIt(files) {
  const entries = files.map(({ name, data = "", fork = "", dataSize = bytes(data).length, dataCrc = crc16(data) }) => {
    const sizes = be32(bytes(fork).length, dataSize, bytes(fork).length, bytes(data).length);
    const header = bytes(
      bytes([0, 0], pascal(name), zeros(63 - name.length), "TEXTttxt", be16(0x0100), be32(CREATED, CHANGED)),
      bytes(sizes, be16(crc16(fork), dataCrc), zeros(6)),
    );
    return bytes(header, be16(crc16(header)), fork, data);
  });
  return bytes("SIT!", be16(files.length), be32(22 + bytes(...entries).length), "rLau\x01", zeros(7), ...entries);
}

/** Compact Pro with one file. Its forks must not hold 0x81, which starts a run. */
export function compactPro({ name, data, fork }) {
  const forks = bytes(fork, data);
  const sizes = be32(bytes(fork).length, bytes(data).length);
  const directory = bytes(
    bytes(be16(1), [0], pascal(name), [1], be32(8), "TEXTttxt", be32(CREATED, CHANGED), be16(0)),
    bytes(be32(~crc32(forks)), be16(0), sizes, sizes),
  );
  return bytes([1, 1, 0, 0], be32(8 + forks.length), forks, be32(~crc32(directory)), directory);
}
