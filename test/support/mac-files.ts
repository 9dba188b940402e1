// Random Mac files, each with every part that a wrapper or a layout can hold.
import fc from "fast-check";
import { appleFile, finderEntry } from "./apple.js";
import { be32, bytes, utf8, zeros } from "./bytes.js";

export const blob = (minLength, maxLength) => fc.uint8Array({ minLength, maxLength });
export const macFile = fc.record({
  name: fc.stringMatching(/^[A-Zaéñ][a-zé ]{0,20}[a-z]$/),
  data: blob(0, 600),
  fork: blob(0, 600),
  finder: blob(9, 9).map((start) => bytes("T", start, zeros(22))),
  xattrs: fc.dictionary(fc.stringMatching(/^x[a-zé.:]{1,30}$/), blob(0, 80), { maxKeys: 4, noNullPrototype: true }),
  comment: fc.stringMatching(/^[a-z ]{1,40}$/),
  created: fc.integer({ min: -1e9, max: 1e9 }),
  unknown: blob(1, 20),
});

export function asAppleSingle({ name, data, fork, finder, xattrs, comment, created, unknown }) {
  const dates = be32(created, created + 60, 0x80000000, 0x80000000);
  return appleFile([
    [9, finderEntry(finder, xattrs)],
    [3, utf8(name)],
    [4, bytes(comment)],
    [8, dates],
    [999, unknown],
    [2, fork],
    [1, data],
  ]);
}
