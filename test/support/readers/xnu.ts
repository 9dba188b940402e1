// The rules of bsd/vfs/vfs_xattr.c in Apple's xnu, with which macOS reads a `._` file on FAT, exFAT and NFS.
import { bytes } from "../bytes.js";

/** After check_and_swap_apple_double_header. */
function entriesOf(file) {
  if (file.length < 26 || file.toString("hex", 0, 8) !== "0005160700020000") return null;
  const count = file.readUInt16BE(24);
  const tableEnd = 26 + 12 * count;
  if (count < 1 || count > 15 || file.length < tableEnd) return null;
  const entries = [];
  for (let at = 26; at < tableEnd; at += 12) {
    const start = file.readUInt32BE(at + 4);
    const end = start + file.readUInt32BE(at + 8);
    if (start < tableEnd || end > file.length) return null;
    if (entries.some((other) => end > other.start && other.end > start)) return null;
    entries.push({ id: file.readUInt32BE(at), start, end });
  }
  return entries;
}

/**
 * After check_and_swap_attrhdr, where any fault hides every attribute. Some releases want one byte more after the last
 * name, which copyfile's own headers lack, so that is not asked for here.
 */
function attributesOf(file, finder) {
  if (file.length < 120 || file.toString("latin1", 84, 88) !== "ATTR") return {};
  const [total, dataStart, dataLength] = [92, 96, 100].map((at) => file.readUInt32BE(at));
  const count = file.readUInt16BE(118);
  if (total > finder.end || dataStart < 120 || dataStart + dataLength > total) return {};
  if (dataStart > Math.min(file.length, 65_536) || count > 256) return {};
  const xattrs = {};
  let at = 120;
  for (let left = count; left > 0; left--) {
    if (at + 12 > dataStart) return {};
    const [offset, length, nameSize] = [file.readUInt32BE(at), file.readUInt32BE(at + 4), file[at + 10]];
    const nameEnd = at + 11 + nameSize;
    if (nameEnd > dataStart || file.indexOf(0, at + 11) !== nameEnd - 1) return {};
    if (offset < dataStart || offset + length > total) return {};
    xattrs[file.toString("utf8", at + 11, nameEnd - 1)] = bytes(file.subarray(offset, offset + length));
    at += Math.ceil((11 + nameSize) / 4) * 4;
  }
  return at > dataStart ? {} : xattrs;
}

/** After get_xattrinfo: what the file appears to have, or null where the whole header is refused. */
export function readWithXnu(header) {
  const file = Buffer.from(header);
  const entries = entriesOf(file);
  if (!entries) return null;
  const finder = entries.findLast(({ id, start, end }) => id === 9 && end - start >= 32);
  const fork = entries.findLast(({ id, start, end }) => id === 2 && end > start);
  const mayHaveAttributes = finder === entries[0] && finder.end - finder.start >= 36;
  if (mayHaveAttributes && finder.start !== 50) return null;
  return {
    finder: finder ? bytes(file.subarray(finder.start, finder.start + 32)) : null,
    xattrs: mayHaveAttributes ? attributesOf(file, finder) : {},
    fork: bytes(fork ? file.subarray(fork.start, fork.end) : ""),
  };
}
