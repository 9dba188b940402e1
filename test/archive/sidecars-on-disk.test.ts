import { expect, test } from "vitest";
import { appleFile, CLIPPING, DOUBLE, finderInfo, TEXT_FORK } from "../support/apple.js";
import { be16, bytes } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { itemsOf, statuses } from "../support/library.js";

const PAIRED = [{ status: "paired", data: bytes("data"), metadata: { resourceFork: TEXT_FORK } }];

test.each([
  ["d/a", "d/._a", CLIPPING],
  ["d/a", "__MACOSX/d/._a", CLIPPING],
  ["d/a", "d/%a", CLIPPING],
  ["d/A", "d/R.A", CLIPPING],
  ["d/A.TXT", "d/A.ADF", CLIPPING],
  ["d/a", "d/.AppleDouble/a", CLIPPING],
  ["d/a", "d/a.rsrc", CLIPPING],
  ["d/a", "d/a.rsrc", TEXT_FORK],
  ["d/a", "d/.rsrc/a", TEXT_FORK],
])("%s and %s find each other, from either side or from their folder", async (data, sidecar, content) => {
  const { path } = workspace({ [data]: "data", [sidecar]: content });
  for (const named of [data, sidecar, "."]) {
    expect(
      (await itemsOf(path(named))).filter(({ kind }) => kind === "file"),
      named,
    ).toMatchObject(PAIRED);
  }
});

const pointingTo = (path) =>
  appleFile(
    [
      [100, bytes(be16(path.length), path)],
      [9, finderInfo("TEXTttxt")],
      [2, TEXT_FORK],
    ],
    { magic: DOUBLE, version: 1 },
  );

test("a header finds its data through entry 100, or by its last component", async () => {
  const { path } = workspace({
    one: pointingTo("sub/text"),
    two: pointingTo("/DISK/OLD/moved"),
    "sub/text": "data",
    moved: "data",
  });
  expect(await itemsOf(path("one"))).toMatchObject(PAIRED);
  expect(await itemsOf(path("two"))).toMatchObject(PAIRED);
});

test("entry 100 cannot reach outside the header's folder", async () => {
  const { path } = workspace({ "in/head": pointingTo("../secret"), secret: "data" });
  expect(await statuses(path("in/head"))).toEqual(["orphan head"]);
});

test("a percent header gives the home name back", async () => {
  const [item] = await itemsOf(workspace({ "a%2fCa%96": "data", "%a%2fCa%96": CLIPPING }).folder);
  expect(item.metadata.realName).toBe("a/Cañ");
});
