import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { planStrip, toBytes, writeInPlace } from "../../../src/node/index.js";
import { workspace } from "../../support/cli.js";
import { using } from "../../support/library.js";
import { DS_STORE, SIGNED_KINDS, sealedEntries } from "../../support/signed-packages.js";
import { namesIn, pair, zip } from "../../support/zip.js";

const DIRTY = zip(pair("a"));
const DIGEST = createHash("sha256").update(DIRTY).digest("hex");
const APP = sealedEntries(SIGNED_KINDS["Mac app"], { "Resources/a.zip": DIRTY });

const SEALED = [
  ["a signature beside it", "a.zip", { "a.zip": DIRTY, "a.zip.asc": "-----BEGIN PGP SIGNATURE-----\n" }],
  ["a signed bundle", "My.app/Contents/Resources/a.zip", APP],
  ["a list of checksums", "a.zip", { "a.zip": DIRTY, SHA256SUMS: `${DIGEST}  a.zip\n` }],
  ["its own name", `${DIGEST}.zip`, { [`${DIGEST}.zip`]: DIRTY }],
];

test.each(SEALED)(
  "writeInPlace refuses a file that is sealed by %s, and a copy can still be made",
  async (_, path, files) => {
    const { folder, read } = workspace(files);
    await using(join(folder, path), {}, async (archive) => {
      const plan = await planStrip(archive);
      await expect(writeInPlace(plan)).rejects.toMatchObject({ code: "strip.signature" });
      expect(plan.refusalInPlace?.code).toBe("strip.signature");
      expect(namesIn(await toBytes((sink) => plan.write(sink)))).toEqual(["a"]);
    });
    expect(Buffer.from(read(path)).equals(DIRTY)).toBe(true);
  },
);

test.each(SEALED)("with force, writeInPlace changes a file that is sealed by %s", async (_, path, files) => {
  const { folder, read } = workspace(files);
  await using(join(folder, path), {}, async (archive) => writeInPlace(await planStrip(archive, { force: true })));
  expect(namesIn(read(path))).toEqual(["a"]);
});

test("writeInPlace refuses a folder inside a signed bundle", async () => {
  const { folder, tree } = workspace({ ...APP, "My.app/Contents/Resources/.DS_Store": DS_STORE });
  const before = tree("My.app");
  const cleaning = using(join(folder, "My.app/Contents/Resources"), {}, async (archive) =>
    writeInPlace(await planStrip(archive)),
  );
  await expect(cleaning).rejects.toMatchObject({ code: "strip.signature" });
  expect(tree("My.app")).toEqual(before);
});
