import { expect, test } from "vitest";
import { jsonLines, workspace } from "../support/cli.js";
import { pair, zip } from "../support/zip.js";

const JUNK = zip(pair("a"));
const FILES = {
  "a.zip": JUNK,
  "cut.zip": JUNK.subarray(0, -30),
  "locked.zip": zip(pair("a").map(([name, data]) => [name, data, { flags: 1 }])),
  "outer.zip": zip([["inner.zip", JUNK.subarray(0, -30)]]),
  "names.zip": zip([["a:b", "x"]]),
  "a.rar": "Rar!\x1a\x07\0",
};

test.each([
  ["list cut.zip", "is missing; --salvage reads what is there"],
  ["list locked.zip", "it is encrypted; give the password with --password"],
  ["list a.zip --max-entries 1", "past the limit of 1 entries; --max-entries raises it"],
  ["list a.rar --no-unar", "give --unar, and install unar if it is missing (apt install unar, or brew install unar)"],
  ["show a.zip b", 'no item matches "b"; list --all names them'],
  ["cat a.zip b", "; list --all --nested names them"],
  ["strip outer.zip", "is missing; --salvage reads what is there"],
  ["strip a.zip -o cut.zip", "cut.zip already exists; --overwrite replaces it"],
  ["strip a.zip -o a.zip", "is the input itself; name another, or use strip --in-place"],
  ["fix names.zip", "; --for windows renames it"],
])("%s says what would help", (line, words) => {
  expect(workspace(FILES).zipfork(line).err).toContain(words);
});

test("JSON has the remedy, as a code and in the message", () => {
  const { zipfork } = workspace(FILES);
  const [{ unread }] = jsonLines(zipfork("strip --check --json outer.zip").out);
  const message = expect.stringMatching(/; --salvage reads what is there$/);
  expect(unread).toEqual([{ path: "inner.zip", code: "zip.cut-short", message, remedy: "salvage" }]);
  expect(jsonLines(zipfork("audit --json locked.zip").out)).toContainEqual(
    expect.objectContaining({ value: "it is encrypted; give the password with --password", remedy: "password" }),
  );
});
