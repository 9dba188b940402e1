import fc from "fast-check";
import { expect, test } from "vitest";
import { written } from "../../support/library.js";
import { zip } from "../../support/zip.js";

test("deep paths that share folders keep their places, and a folder never takes a file's name", () => {
  const path = fc
    .tuple(fc.nat(3), fc.array(fc.constantFrom("a/", "b/"), { maxLength: 2 }), fc.nat(3), fc.constantFrom("a", "f"))
    .map(
      ([before, middle, after, name]) => "a/".repeat(before * 70) + middle.join("") + "a/".repeat(after * 70) + name,
    );
  const property = fc.asyncProperty(fc.uniqueArray(path, { maxLength: 8 }), async (paths) => {
    const { files, names } = await written("extract", zip(paths.map((one) => [one, one])));
    expect(names).toHaveLength(paths.length);
    for (const name of names) {
      expect(name.replaceAll(" (2)", "")).toBe(Buffer.from(files[name]).toString());
      expect(names.filter((other) => other.startsWith(`${name}/`))).toEqual([]);
    }
  });
  return fc.assert(property, { seed: 255, numRuns: 40 });
});

test("names that are cut to the same MS-DOS name are numbered without gaps", async () => {
  const input = zip(Array.from({ length: 12 }, (_, at) => [`a long name ${at}.txt`, "x"]));
  const { files } = await written("extract", input, { layout: "msdos" });
  expect(Object.keys(files).slice(7)).toEqual(
    ["ALONGN~8", "ALONGN~9", "ALONG~10", "ALONG~11", "ALONG~12"].map((stem) => `${stem}.TXT`),
  );
});

test("a name is still taken after thousands of files have gone to other folders", async () => {
  const others = Array.from({ length: 2500 }, (_, at) => [`other ${at % 50}/${at}`, "", { method: 0 }]);
  const entries = [["a/É", "first"], ["a/sub", "file"], ...others, ["b/x"], ["a/é", "second"], ["a/sub/x", "inside"]];
  const { names } = await written("extract", zip(entries), { rules: { ignoresCase: true } });
  expect(names.filter((name) => name.startsWith("a/"))).toEqual(["a/sub", "a/sub (2)/x", "a/É", "a/é (2)"]);
  expect(names).toHaveLength(entries.length);
});
