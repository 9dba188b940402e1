import { expect, test } from "vitest";
import { binHex, CLIPPING } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { pair, zip } from "../support/zip.js";

test("--quiet hides every warning but that of dropped content", () => {
  const { zipfork } = workspace({ "in.zip": zip([...pair("Note", CLIPPING, ""), ...pair("marked")]) });
  const { status, out, err } = zipfork("extract -q --layout data in.zip -o out");
  expect([status, out]).toEqual([0, ""]);
  expect(err).toMatch(/^warning: in.zip: Note: .*, and only its data fork is written\n$/);
});

test.each(["unzip", "extract", "pack --clean"])("%s says that it leaves out the mail around BinHex", (command) => {
  const { zipfork } = workspace({ mail: bytes("A line of the letter.\n".repeat(20), binHex({ fork: bytes() })) });
  expect(zipfork(`${command} -q mail -o out`)).toMatchObject({
    status: 0,
    err: expect.stringContaining("such as a mail"),
  });
});
