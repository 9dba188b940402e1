// Slow: it spoils 200 inputs for each parser.
import { expect, test } from "vitest";
import { Random } from "../../scripts/random.js";
import { mutate } from "./mutate.js";
import { allowingTypedErrors, TARGETS } from "./targets.js";

test.each(Object.keys(TARGETS))("spoiled input gives %s only typed errors", async (name) => {
  const { seeds, run } = TARGETS[name];
  const random = new Random(7);
  const inputs = Array.from({ length: 200 }, () => mutate(seeds, random));
  const faults = [];
  for (const input of inputs) await allowingTypedErrors(() => run(input)).catch((error) => faults.push(error));
  expect(faults).toEqual([]);
});
