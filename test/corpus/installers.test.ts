import { join } from "node:path";
import { expect } from "vitest";
import { workspace } from "../support/cli.js";
import { CORPUS, testWith } from "../support/tools.js";

const test = testWith("corpus", "bsdtar", "7zz", "bzip2");

test.each(["installer.pkg", "one-file.xar", "newc.cpio", "odc.cpio"])("%s unpacks as bsdtar and 7-Zip do", (name) => {
  const { zipfork, shell, tree, read } = workspace();
  const input = join(CORPUS, "modern", name);
  expect(zipfork(["unzip", "-q", input, "-o", "ours"]).status).toBe(0);
  expect(shell(`mkdir bsd; bsdtar --no-xattrs -xf "${input}" -C bsd && 7zz x -oseven "${input}"`).status).toBe(0);
  const dataIn = (folder) => tree(folder).map((path) => [path.split("/").at(-1), read(`${folder}/${path}`)]);
  expect(dataIn("ours")).toEqual(dataIn("bsd"));
  // 7-Zip adds the table of contents, and goes straight into a payload.
  if (name !== "installer.pkg") expect(dataIn("seven")).toEqual(expect.arrayContaining(dataIn("ours")));
});

test("a real installer opens down to the files of its payload", () => {
  const { zipfork, shell, tree } = workspace();
  const input = join(CORPUS, "modern/installer.pkg");
  expect(zipfork(["unzip", "-q", "--nested", input, "-o", "ours"]).status).toBe(0);
  shell(
    `mkdir bsd; bsdtar -xOf "${input}" Payload | bsdtar -x -C bsd; 7zz x -oseven "${input}"; 7zz x -oapp seven/Payload*`,
  );
  expect(tree("bsd")).toHaveLength(2);
  for (const judge of ["bsd", "app"]) expect(shell(`diff -r ${judge} ours/installer/Payload`).status, judge).toBe(0);
});
