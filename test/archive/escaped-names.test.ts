import { expect, test } from "vitest";
import { appleFile, finderInfo } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { itemsOf } from "../support/library.js";

test.each([
  ["Ca%96ada", "Cañada"],
  ["Ca\udc96ada%20%2f.as", "Cañada /"],
  ["plain.as", null],
])("an AppleSingle file called %j with no entry 3 has the real name %s", async (name, realName) => {
  const input = appleFile([
    [9, finderInfo("TEXTttxt")],
    [1, bytes("data")],
  ]);
  expect(await itemsOf(input, { name })).toMatchObject([{ metadata: { realName } }]);
});
