import { expect, test } from "vitest";
import { jsonLines, workspace } from "../../support/cli.js";
import { shown } from "../../support/library.js";
import { testWith } from "../../support/tools.js";
import { pair, zip } from "../../support/zip.js";

const NAMES = [
  "a.txt",
  "b.txt",
  "!.txt",
  "Report (1).pdf",
  "Report 1.pdf",
  "a|b.c",
  "c++.h",
  "c.h",
  '"q".md',
  "q.md",
  "$5^2",
  "7.z",
  "x]y",
  "é.c",
  "😀.c",
  "@(a).d",
];
const PATTERNS = [
  "[!a].txt",
  "[^a].txt",
  "[ab].txt",
  "[a-b].*",
  "Report (1)*",
  "*(1)*",
  "a|b*",
  "c++*",
  "c+*",
  '"q"*',
  "$5^*",
  "[[:digit:]]*",
  "[![:digit:]]*",
  "*[]]*",
  "?.c",
  "[😀é].c",
  "@(a)*",
  "!*",
  "*.*",
  "[(|]*",
  "*[(|]*",
  "[a*",
  "*\\(*",
];

testWith("bash")("a pattern picks the items that bash's does", async () => {
  const input = zip(NAMES.flatMap((name) => pair(name)));
  const { tool } = workspace();
  const script = 'for name; do case $name in $PATTERN) echo "$name";; esac; done';
  for (const PATTERN of PATTERNS) {
    const { out } = tool("bash", ["-c", script, "bash", ...NAMES], {
      env: { ...process.env, PATTERN, LC_ALL: "C.UTF-8" },
    });
    const { records } = await shown(input, { paths: [PATTERN] });
    expect.soft(records.map(({ path }) => `${path}\n`).join(""), PATTERN).toBe(out);
  }
});

test("an item's path may be typed with backslashes", async () => {
  const input = zip([...pair("d/a.txt"), ...pair("e/b.txt")]);
  expect((await shown(input, { paths: ["d\\a.txt", "e\\*.txt"] })).records.length).toBe(2);
});

const DIRTY = zip(pair("a"));
const FILES = Object.fromEntries(
  ["d/a.zip", "d/b.zip", "d/[ab].zip", "d/.hidden.zip", "d/e/c.zip"].map((name) => [name, DIRTY]),
);

test.each([
  ["d/*.zip", ["d/[ab].zip", "d/a.zip", "d/b.zip"]],
  ["*/?.zip", ["d/a.zip", "d/b.zip"]],
  ["**/c.zip", ["d/e/c.zip"]],
  ["d/[ab].zip", ["d/[ab].zip"]],
])("the input %s, which no shell has expanded, is %j", (pattern, inputs) => {
  expect(jsonLines(workspace(FILES).zipfork(["list", "--json", pattern]).out).map(({ input }) => input)).toEqual(
    inputs,
  );
});

test("a pattern must match something, and just one input where the command takes one", () => {
  const { zipfork } = workspace(FILES);
  expect(zipfork("list *.tar")).toMatchObject({ status: 2, err: expect.stringContaining("*.tar: it cannot be read") });
  expect(zipfork("show d/?.zip")).toMatchObject({ status: 2, err: expect.stringContaining("takes one input") });
  expect(zipfork("show d/e/*.zip").status).toBe(0);
});
