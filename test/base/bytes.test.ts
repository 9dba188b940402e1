import fc from "fast-check";
import { expect, test } from "vitest";
import { searchFor } from "../../src/base/bytes.js";

test("the skipping search agrees with a plain one", () => {
  const text = (minLength, maxLength) => fc.string({ unit: fc.constantFrom("a", "b", "\xff"), minLength, maxLength });
  const property = fc.property(text(1, 4), text(0, 30), (signature, within) => {
    expect(searchFor(signature)(Buffer.from(within, "latin1"))).toBe(within.includes(signature));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
