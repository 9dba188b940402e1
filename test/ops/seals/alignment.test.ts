import { expect, test } from "vitest";
import { zeros } from "../../support/bytes.js";
import { stripped } from "../../support/library.js";
import { fixed } from "../../support/packages.js";
import { contentsOf, extra, namesIn, pair, zip } from "../../support/zip.js";

/** Stores each file on its boundary. */
function aligned(files, pad) {
  let at = 0;
  const entries = files.map(([name, data, boundary]) => {
    const start = at + 30 + name.length + pad(0).length;
    const padding = (boundary - (start % boundary)) % boundary;
    at = start + padding + data.length;
    return [name, data, { method: 0, localExtras: pad(padding) }];
  });
  return zip(entries);
}

/** Where each stored file's data starts, by a walk over the local headers. */
function startsIn(output) {
  const [data, starts] = [Buffer.from(output), []];
  for (let at = 0; data.readUInt32LE(at) === 0x04034b50; ) {
    starts.push(at + 30 + data.readUInt16LE(at + 26) + data.readUInt16LE(at + 28));
    at = starts.at(-1) + data.readUInt32LE(at + 18);
  }
  return starts;
}

test.each([stripped, fixed])("a USDZ's files stay on multiples of 64 bytes", async (clean) => {
  const files = [
    ["m.usdc", "PXR-USDC"],
    ["0/.DS_Store", "Bud1 and more"],
    ["0/in.zip", zip(pair("a"))],
    ["0/t.png", "picture"],
  ];
  const input = aligned(
    files.map((file) => [...file, 64]),
    (length) => extra(0x1986, zeros(length)),
  );
  const { output, plan } = await clean(input, { nested: true, also: ["owner"] });
  expect(startsIn(output).map((start) => start % 64)).toEqual([0, 0, 0]);
  expect([namesIn(contentsOf(output)["0/in.zip"]), plan.renewed]).toEqual([["a"], [{ kind: "alignment", path: null }]]);
});

test("an unsigned APK keeps what zipalign gave it", async () => {
  const files = [
    ["AndroidManifest.xml", "xml", 4],
    ["assets/.DS_Store", "Bud1x", 4],
    ["resources.arsc", "table", 4],
    ["lib/arm64-v8a/libx.so", "library", 16384],
  ];
  const [manifest, table, library] = startsIn((await stripped(aligned(files, zeros))).output);
  expect([manifest % 4, table % 4, library % 16384]).toEqual([0, 0, 0]);
});
