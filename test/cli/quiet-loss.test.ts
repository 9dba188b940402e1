import { expect, test } from "vitest";
import { CLIPPING } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { pair, zip } from "../support/zip.js";

test("--quiet hides every warning but that of dropped content", () => {
  const { zipfork } = workspace({ "in.zip": zip([...pair("Note", CLIPPING, ""), ...pair("marked")]) });
  const { status, out, err } = zipfork("extract -q --layout data in.zip -o out");
  expect([status, out]).toEqual([0, ""]);
  expect(err).toMatch(/^warning: in.zip: Note: .*, and only its data fork is written\n$/);
});
