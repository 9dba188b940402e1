import { expect, test } from "vitest";
import { HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { ar } from "../../support/installers.js";
import { planned, statuses, stripped } from "../../support/library.js";
import { testWith } from "../../support/tools.js";
import { namesIn, pair, zip } from "../../support/zip.js";

const LONG = "a name that is too long for a header";

testWith("bsdtar", "ar").each([
  ["ar", ["qcS"]],
  ["bsdtar", ["--format", "arbsd", "-cf"]],
])("what %s writes is cleaned, with its long names", (program, flags) => {
  const space = workspace({ [`._${LONG}`]: HEADER, [LONG]: "odd", [`${LONG}.zip`]: zip(pair("x")), short: "s" });
  const names = [`._${LONG}`, LONG, `${LONG}.zip`];
  expect(space.tool(program, [...flags, "a.a", ...names, "short"]).status).toBe(0);
  expect(space.zipfork("strip -qi a.a")).toMatchObject({ status: 0, err: "" });
  expect(space.shell("mkdir out; cd out; ar x ../a.a")).toMatchObject({ status: 0, err: "" });
  expect(space.tree("out")).toEqual([LONG, `${LONG}.zip`, "short"]);
  expect([space.text(`out/${LONG}`), namesIn(space.read(`out/${LONG}.zip`))]).toEqual(["odd", ["x"]]);
  expect(space.text("a.a")).not.toContain("._a name");
});

test.each([
  ["/", "\0\0\0\0"],
  ["/SYM64/", "\0".repeat(8)],
  ["__.SYMDEF", "\0".repeat(8)],
  ["#1/20", `__.SYMDEF SORTED${"\0".repeat(12)}`],
])("a library with the symbol table %s is read, and never rewritten", async (name, table) => {
  const library = ar([
    [name, table],
    ["._a.o/", HEADER],
    ["a.o/", "code"],
  ]);
  expect(await statuses(library)).toEqual(["paired a.o"]);
  await expect(stripped(library, { force: true })).rejects.toMatchObject({
    code: "input.read-only",
    remedy: "edit-library",
  });
  const plan = await planned(zip([["lib.a", library]]), { nested: true, force: true });
  expect([plan.changed, [...plan.junk()].map(({ path }) => path)]).toEqual([false, ["lib.a!/._a.o"]]);
});

test.each([
  ["input.truncated", ar([["a", "data"]]).subarray(0, -2)],
  ["ar.damaged", bytes(ar([["a", "data"]]), "x".repeat(60))],
  ["ar.damaged", ar([["/7", "data"]])],
])("a damaged one fails with %s", async (code, input) => {
  await expect(planned(input)).rejects.toMatchObject({ code });
});
