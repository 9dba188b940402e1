import type { Origin } from "../../archive/item.js";
import { ENTRY, tableSize } from "../../formats/apple/file.js";
import { attributeBlockSize } from "../../formats/attributes/block.js";

/** Whether a header has bytes that nothing in it uses and that are not zero. The kernel leaves deleted values there. */
export function hasLeftovers({ bytes, appleFile }: Origin): boolean {
  if (!bytes || !appleFile) return false;
  const unused = new Uint8Array(bytes).fill(0, 0, tableSize(appleFile.entries.length));
  for (const { id, offset = 0, bytes: body } of appleFile.entries) {
    unused.fill(0, offset, offset + (id === ENTRY.finderInfo ? attributeBlockSize(body) : body.length));
  }
  return unused.some((byte) => byte !== 0);
}
