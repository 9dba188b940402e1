import { bytes, zeros } from "./bytes.js";
import { tarMember } from "./tar.js";

/** A member of `size` bytes in GNU's sparse format 1.0. `pieces` are `[offset, data]`, and the rest is holes. */
export function sparseMember(name, size, pieces) {
  const map = [pieces.length, ...pieces.flatMap(([offset, data]) => [offset, data.length])]
    .map((n) => `${n}\n`)
    .join("");
  const pax = {
    "GNU.sparse.major": "1",
    "GNU.sparse.minor": "0",
    "GNU.sparse.name": name,
    "GNU.sparse.realsize": `${size}`,
  };
  return tarMember("GNUSparseFile.0/x", bytes(map, zeros(-map.length & 511), ...pieces.map(([, data]) => data)), {
    pax,
  });
}

/** `count` more names for the member `target`. */
export const hardLinks = (target, count, nameOf = (at) => `l${at}`) =>
  Array.from({ length: count }, (_, at) => tarMember(nameOf(at), "", { type: "1", link: target }));
