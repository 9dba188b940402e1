// The rules of copyfile_unpack in Apple's copyfile.c, with which macOS restores a `._` header from an archive.
import { bytes } from "../bytes.js";

/** What it sets on the file, or null where it fails. */
export function unpackWithCopyfile(header) {
  const file = Buffer.from(header);
  const loaded = file.subarray(0, 65_554);
  if (loaded.length < 82 || loaded.toString("hex", 0, 8) !== "0005160700020000") return null;
  const [first, second] = [26, 38].map((at) => ({
    id: loaded.readUInt32BE(at),
    offset: loaded.readUInt32BE(at + 4),
    length: loaded.readUInt32BE(at + 8),
  }));
  if (loaded.readUInt16BE(24) !== 2 || first.id !== 9) return null;

  const xattrs = {};
  if (first.length > 32) {
    // It looks here whatever the descriptor says.
    if (loaded.length < 120 || loaded.toString("latin1", 84, 88) !== "ATTR") return null;
    for (let at = 120, left = loaded.readUInt16BE(118); left > 0; left--) {
      if (at + 12 > loaded.length) return null;
      const [offset, length, nameSize] = [loaded.readUInt32BE(at), loaded.readUInt32BE(at + 4), loaded[at + 10]];
      const nameEnd = at + 11 + nameSize;
      if (nameSize < 2 || nameSize > 128 || nameEnd > loaded.length || loaded[nameEnd - 1] !== 0) return null;
      if (length > 0 && offset + length > file.length) return null;
      xattrs[loaded.toString("utf8", at + 11, loaded.indexOf(0, at + 11))] = bytes(
        file.subarray(offset, offset + length),
      );
      at += Math.ceil((11 + nameSize) / 4) * 4;
    }
  }
  if (first.offset > loaded.length - 32) return null;
  const fork = second.id === 2 ? file.subarray(second.offset, second.offset + second.length) : bytes();
  if (second.id === 2 && fork.length < second.length) return null;
  return { finder: bytes(loaded.subarray(first.offset, first.offset + 32)), xattrs, fork: bytes(fork) };
}
