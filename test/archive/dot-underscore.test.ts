// Whether a `._` entry is a header decides what is deleted, so every operation must give the same answer.
import { expect, test } from "vitest";
import { files } from "../../src/node/index.js";
import { appleFile, DOUBLE, HEADER } from "../support/apple.js";
import { bytes, zeros } from "../support/bytes.js";
import { all, listed, stripped, using, written } from "../support/library.js";
import { namesIn, zip } from "../support/zip.js";

const CONTENTS = {
  "a header": HEADER,
  "a little-endian header": appleFile([], { magic: DOUBLE, littleEndian: true }),
  AppleSingle: appleFile([]),
  text: bytes("notes\n"),
  nothing: bytes(),
  zeros: zeros(4096),
  "half a magic number": bytes("\0\x05"),
};
const HEADERS = ["a header", "a little-endian header"];
const DAMAGED = ["nothing", "zeros", "half a magic number"];

/** Each place has the file `a`, and says which contents make the entry junk. */
const PLACES = {
  "._a": [...HEADERS, "nothing"],
  "._missing": HEADERS,
  "__MACOSX/._a": [...HEADERS, ...DAMAGED],
  "__MACOSX/._missing": [...HEADERS, ...DAMAGED],
  "deep/__macosx/._missing": [...HEADERS, ...DAMAGED],
};
const CASES = Object.entries(PLACES).flatMap(([path, junk]) =>
  Object.keys(CONTENTS).map((content) => [path, content, junk.includes(content)]),
);

const filesOf = async (input) =>
  (await using(input, {}, (archive) => all(files(archive)))).map(({ path }) => path).sort();

test.each(CASES)("%s that holds %s is junk to every operation: %s", async (path, content, isJunk) => {
  const input = zip([
    ["a", "data"],
    [path, CONTENTS[content]],
  ]);
  const real = isJunk ? ["a"] : [path, "a"].sort();
  expect(namesIn((await stripped(input, { force: true })).output).sort()).toEqual(real);
  expect((await written("unzip", input)).names).toEqual(real);
  expect(await filesOf(input)).toEqual(real);
  // An empty file beside its namesake describes nothing, so `list` has no other way to show it than as itself.
  const isEmptyHeader = path === "._a" && content === "nothing";
  const own = (await listed(input, { all: true })).records.filter((record) => record.path === path);
  expect(own).toHaveLength(isJunk && !isEmptyHeader ? 0 : 1);
});

test.each(["._a", "._missing"])(
  "%s that cannot be read stays, and fails every operation that needs it",
  async (path) => {
    const input = zip([
      ["a", "data"],
      [path, HEADER, { method: 97, packed: bytes("packed") }],
    ]);
    const { plan, output } = await stripped(input);
    expect(namesIn(output)).toEqual(["a", path]);
    expect(plan.unread.map((part) => part.path)).toEqual([path]);
    expect(await filesOf(input)).toEqual([path, "a"]);
    expect((await written("unzip", input)).diagnostics.map(({ severity }) => severity)).toContain("error");
  },
);
