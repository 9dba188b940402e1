import { expect, test } from "vitest";
import { foldRepeats } from "../../src/present/repeats.js";

const about = (path, resource, cause = "it is packed", more = {}) => ({
  code: "resource.compressed",
  severity: "warning",
  path,
  resource,
  message: resource ? `${resource}: ${cause}` : cause,
  ...more,
});
const linesOf = (...diagnostics) => foldRepeats(diagnostics, "ask for all").map(({ path, message }) => [path, message]);

test("what is said of several resources or files is one line with a count", () => {
  const four = [1, 2, 3, 4].map((id) => about("App", `PICT ${id}`));
  expect(linesOf(...four, about("App", "snd 1", "it is cut"))).toEqual([
    ["App", "4 resources (PICT 1, PICT 2, PICT 3, …; ask for all): it is packed"],
    ["App", "snd 1: it is cut"],
  ]);
  expect(linesOf(...four, about("Game", "CODE 1"))).toEqual([
    [null, "5 resources in 2 files (App, Game): it is packed"],
  ]);
  expect(linesOf(about("a"), about("b"))).toEqual([[null, "2 files (a, b): it is packed"]]);
});

test.each([{ severity: "error" }, { code: "output.content-dropped" }])("each file with %o is named", (more) => {
  const diagnostics = ["a", "b"].map((path) => about(path, undefined, "it is lost", more));
  expect(foldRepeats(diagnostics)).toEqual(diagnostics);
});
