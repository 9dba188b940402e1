// The rules of libatalk/adouble/ad_open.c in Netatalk 3, for a header in `.AppleDouble`.
import { bytes } from "../bytes.js";

const PRIVATE_IDS = ["\x80DEV", "\x80INO", "\x80SYN", "\x80SV~"].map((code) =>
  Buffer.from(code, "latin1").readUInt32BE(0),
);

/** After ad_header_read and parse_entries: what a client sees, or null where the header is refused. */
export function readWithNetatalk(header) {
  const file = Buffer.from(header);
  const loaded = file.subarray(0, 741);
  if (loaded.length < 26 || loaded.toString("hex", 0, 8) !== "0005160700020000") return null;
  const count = loaded.readUInt16BE(24);
  if (count > 16 || 26 + 12 * count > loaded.length) return null;
  const entries = new Map();
  for (let row = 0; row < count; row++) {
    const [id, offset, length] = [26, 30, 34].map((at) => loaded.readUInt32BE(at + 12 * row));
    if (id === 0 || (id > 15 && !PRIVATE_IDS.includes(id))) return null;
    if (id !== 2 && offset + length > loaded.length) return null;
    entries.set(id, { offset, length });
  }
  const forkAt = entries.get(2)?.offset;
  if (!forkAt || forkAt > loaded.length) return null;
  // After ad_entry_check_size: an entry that may grow counts only where the loaded part has room for its largest size.
  const withRoom = (id, room) => {
    const { offset, length } = entries.get(id) ?? {};
    return length <= room && offset + room <= loaded.length ? bytes(loaded.subarray(offset, offset + length)) : null;
  };
  const finder = entries.get(9);
  return {
    name: withRoom(3, 255),
    comment: withRoom(4, 200),
    finder: finder?.length >= 32 ? bytes(loaded.subarray(finder.offset, finder.offset + 32)) : null,
    // It goes by the size of the file, not by the descriptor.
    fork: bytes(file.subarray(forkAt)),
  };
}
