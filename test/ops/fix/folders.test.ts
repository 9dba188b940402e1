import { expect, test } from "vitest";
import { fix, open, planFix, toBytes } from "../../../src/index.js";
import { HEADER } from "../../support/apple.js";
import { utf8 } from "../../support/bytes.js";
import { book, wheel } from "../../support/packages.js";
import { contentsOf, namesIn } from "../../support/zip.js";

const folderOf = (files) =>
  open(Object.entries(files).map(([path, data]) => ({ path, data: typeof data === "string" ? utf8(data) : data })));

test("a book's files that go to a sink start as the Open Container Format asks, and the plan then says so", async () => {
  const plan = await planFix(await folderOf(book()));
  const output = await toBytes((sink) => plan.write(sink));
  expect(Buffer.from(output).toString("latin1", 30, 58)).toBe("mimetypeapplication/epub+zip");
  expect([plan.kind, plan.repairs.map(({ code }) => code)]).toEqual(["epub", ["entry-order"]]);
});

test("a header that is kept follows its renamed file", async () => {
  const archive = await folderOf({ "a?": "a", "._a?": HEADER });
  const output = await toBytes((sink) => fix(archive, sink, { for: "windows", only: ["ds-store"] }));
  expect(namesIn(output).sort()).toEqual(["._a_", "a_"]);
});

test("a wheel's RECORD is renewed for what is left out of it", async () => {
  const archive = await folderOf(wheel({ "menu.py": "", "._menu.py": HEADER }));
  const files = contentsOf(await toBytes((sink) => fix(archive, sink)));
  const rows = Buffer.from(files["menu-1.0.dist-info/RECORD"]).toString().trim().split("\r\n");
  expect(rows.map((row) => row.split(",")[0]).sort()).toEqual(Object.keys(files).sort());
  expect(files).not.toHaveProperty(["._menu.py"]);
});
