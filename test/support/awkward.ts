// Small inputs that ask for a great deal of time or memory from a careless reader.
import { be16, be32, bytes, zeros } from "./bytes.js";
import { tar, tarMember } from "./tar.js";

/** A fork of about `size` bytes whose `types` all point at one list of 4,096 empty resources. */
export function sharedReferences(size, types) {
  const repeated = (count, ...parts) => Buffer.concat(Array(count).fill(bytes(...parts)));
  const lists = bytes(
    be16(types - 1),
    repeated(types, "abcd", be16(4095, 2 + 8 * types)),
    repeated(4096, be16(1, -1), be32(0, 0)),
  );
  const head = be32(256, size, size - 256, 28 + lists.length);
  return bytes(head, zeros(size - 16), head, zeros(8), be16(28, 28), lists);
}

/** A tar with `data` as `in.zip`, and as the hard links `link-0`, `link-1` and so on. */
export const hardLinked = (data, links) =>
  tar(
    tarMember("in.zip", data),
    ...Array.from({ length: links }, (_, at) => tarMember(`link-${at}`, "", { type: "1", link: "in.zip" })),
  );
