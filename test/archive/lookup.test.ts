import fc from "fast-check";
import { expect, test } from "vitest";
import { Lookup } from "../../src/archive/path-index.js";

test("a lookup finds exactly the entries that have a key, in order", () => {
  const key = fc.string({ unit: fc.constantFrom("a", "b", "é"), maxLength: 4 });
  fc.assert(
    fc.property(fc.array(fc.option(key), { maxLength: 60, size: "max" }), key, (keys, other) => {
      const lookup = new Lookup(keys.length, (index) => keys[index]);
      for (const wanted of [...keys.filter((one) => one !== null), other])
        expect(lookup.get(wanted)).toEqual([...keys.keys()].filter((index) => keys[index] === wanted));
    }),
    { seed: 1 },
  );
});
