import { expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { testWith } from "../support/tools.js";
import { zip } from "../support/zip.js";

const FILES = {
  "a.zip": zip([
    ["keep.txt", "k"],
    ["x.log", "l"],
    ["docs/a/b", "b"],
  ]),
  "b.zip": zip([["more", "m"]]),
};

test.each([
  ["-o a.zip", "--overwrite"],
  ["-o a.zip -d out", "--overwrite"],
  ["-oq a.zip", "--overwrite"],
  ["-l a.zip", "zipfork list --all"],
  ["-t a.zip", "--hash"],
  ["-p a.zip keep.txt", "zipfork cat"],
  ["-j a.zip", "--lift"],
])("unzip %s names our way, and writes nothing", (args, way) => {
  const { zipfork, tree } = workspace(FILES);
  expect(zipfork(`unzip ${args}`)).toMatchObject({ status: 2, err: expect.stringContaining(way) });
  expect(tree()).toEqual(["a.zip", "b.zip"]);
});

test("the way that -t names does fail on a damaged file", () => {
  const { zipfork } = workspace({ "bad.zip": zip([["a", "text", { crc: 1 }]]) });
  expect(zipfork("list --all --hash sha256 bad.zip").status).toBe(2);
});

test.each(["a.zip b.zip -x *.log docs/*", "-x *.log -x docs a.zip b.zip", "a.zip -x *.log docs b.zip"])(
  "unzip %s leaves those out",
  (args) => {
    const { zipfork, tree } = workspace(FILES);
    expect(zipfork(`unzip ${args} -d out`).status).toBe(0);
    expect(tree("out")).toEqual(["keep.txt", "more"]);
  },
);

testWith("zip")("-P gives the password, even one that looks like a flag", () => {
  const { zipfork, tool, text } = workspace({ secret: "s" });
  tool("zip", ["-P", "-lost", "locked.zip", "secret"]);
  expect(zipfork("unzip -P -lost locked.zip").status).toBe(0);
  expect(text("locked/secret")).toBe("s");
});
