import { randomBytes } from "node:crypto";
import { readlinkSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { CLIPPING, HEADER } from "../support/apple.js";
import { jsonLines, workspace } from "../support/cli.js";
import { book, finderZip, JAR } from "../support/packages.js";
import { testWith } from "../support/tools.js";
import { namesIn, pair, zip } from "../support/zip.js";

const BOOK = finderZip(book(), "Book");

test("it says what was wrong and who refuses it, and --check is content with the result", () => {
  const { zipfork } = workspace({ "a.epub": BOOK });
  expect(zipfork("fix --check a.epub")).toMatchObject({ status: 1, out: expect.stringContaining("(entry-order)") });
  const { status, out } = zipfork("fix a.epub");
  expect(status).toBe(0);
  expect(out).toMatch(/^a.epub: an EPUB book; removed .*; wrote a.fixed.epub\n/);
  expect(out).toMatch(/^ {2}Book\/mimetype: it is not the first entry.*epubcheck/m);
  expect(zipfork("fix --check a.fixed.epub")).toMatchObject({ status: 0, err: "" });
});

test("--json has strip's fields, the kind and each repair, and --dry-run writes nothing", () => {
  const { zipfork, tree } = workspace({ "a.epub": BOOK });
  const [record] = jsonLines(zipfork("fix --json --dry-run a.epub").out);
  expect(record).toMatchObject({ kind: "epub", changed: true, output: null, summary: { dsStores: 1 } });
  expect(record.repairs).toContainEqual({
    code: "name-form",
    path: "Book/text/cafe\u0301.xhtml",
    to: "text/café.xhtml",
    message: expect.stringContaining("accents"),
  });
  expect(tree()).toEqual(["a.epub"]);
});

test("--in-place passes its check with renamed, moved, stored and legacy entries", () => {
  const legacy = zip([[Buffer.from("top\\caf\x82", "latin1"), "a", { host: 0 }]]);
  const { zipfork, read } = workspace({ "a.epub": BOOK, "b.zip": legacy });
  expect(zipfork("fix --in-place --repair wrapper-folder a.epub b.zip").status).toBe(0);
  expect(namesIn(read("a.epub"))).toEqual(["mimetype", "META-INF/container.xml", "text/book.opf", "text/café.xhtml"]);
  expect(namesIn(read("b.zip"))).toEqual(["caf\ufffd"]);
});

test("a folder that stays a folder is only stripped, and the note says how to repair it", () => {
  const { zipfork, tree } = workspace({ "d/a?": "a", "d/._a?": HEADER });
  expect(zipfork("fix --for windows d")).toMatchObject({ status: 0, err: expect.stringContaining("-o NAME.zip") });
  expect(tree("d.fixed")).toEqual(["a?"]);
});

test("strip names fix in one line, and only where it would do more for a known kind", () => {
  const sound = zip([...Object.entries(JAR).reverse(), ...pair("a")]);
  const { zipfork } = workspace({ "a.epub": BOOK, "b.jar": sound, "c.zip": finderZip({ é: "a" }, "top") });
  expect(zipfork("strip a.epub b.jar c.zip").err).toMatch(/^note: a.epub: .*zipfork fix.*\n$/);
  expect(zipfork("strip --quiet --overwrite a.epub").err).toBe("");
});

test.each([
  ["strip", "1 cleaned, 1 already clean"],
  ["fix", "1 fixed, 1 in order"],
])("%s ends several inputs with their totals", (command, done) => {
  const { zipfork } = workspace({ a: zip(pair("a")), b: zip([["b", "b"]]), c: zip(pair("c", CLIPPING, "")) });
  const { status, out } = zipfork(`${command} a b c d`);
  expect([status, out.split("\n").at(-2)]).toEqual([3, `4 inputs: ${done}, 1 refused (c), 1 failed (d)`]);
});

testWith("zip", "7zz").each([
  ["zip", ["-qr0", "-P", "secret", "a.zip", "top"]],
  ["7zz", ["a", "-tzip", "-mem=AES256", "-psecret", "a.zip", "top"]],
])("what %s encrypted is lifted and renamed without the password, and opens with it", (program, args) => {
  const { tool, zipfork, text } = workspace({ "top/e\u0301": "hello", "top/large": "a".repeat(300_000) });
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  tool(program, args, { env });
  expect(zipfork("fix --for lambda --in-place a.zip").status).toBe(0);
  expect(tool("7zz", ["x", "-psecret", "-oout", "a.zip"], { env }).status).toBe(0);
  expect([text("out/é"), text("out/large").length]).toEqual(["hello", 300_000]);
});

testWith("zip", "7zz")("an encrypted book is recognised, and its mimetype moves but stays encrypted", () => {
  const files = Object.entries(book({ chapter: "a.xhtml" })).map(([path, data]) => [`Book/${path}`, data]);
  const { tool, zipfork, read } = workspace(Object.fromEntries(files));
  tool("zip", ["-q", "-P", "secret", "a.epub", ...files.map(([path]) => path)]);
  expect(zipfork("fix a.epub -o b.epub")).toMatchObject({ status: 0, err: expect.stringContaining("it is encrypted") });
  expect(namesIn(read("b.epub"))[0]).toBe("mimetype");
  expect(tool("7zz", ["t", "-psecret", "b.epub"]).status).toBe(0);
});

test("a folder around an unknown kind is named, with a flag that lifts it", () => {
  const { zipfork, read } = workspace({ "a.zip": finderZip({ "page.json": "{}" }, "export") });
  const [, flag] = /inside the folder export\/.*; (--\S+ \S+) lifts/.exec(zipfork("fix a.zip").err);
  expect(namesIn(read("a.fixed.zip"))).toEqual(["export/", "export/page.json"]);
  expect(zipfork(`fix ${flag} a.zip -o b.zip`)).toMatchObject({ status: 0, err: "" });
  expect(namesIn(read("b.zip"))).toEqual(["page.json"]);
});

testWith(
  "zipcloak",
  "script",
  "unzip",
)("what zipcloak made of Finder's ZIP is named, and mended with the password", () => {
  const large = randomBytes(300_000);
  const { zipfork, shell, tool } = workspace({ "a.zip": zip([...pair("e\u0301"), ["large\u0301", large]]) });
  shell(`(sleep 1; echo secret; sleep 1; echo secret) | script -qec "zipcloak a.zip" /dev/null`);
  const unzipTest = (name) => tool("unzip", ["-tq", "-P", "secret", name]).status;
  expect(unzipTest("a.zip")).not.toBe(0);
  const locked = zipfork("fix --repair wrapper-folder --for lambda a.zip -o b.zip");
  expect(locked.err).toMatch(/wrong CRC.*--password/);
  expect(zipfork("fix --password wrong a.zip -o c.zip").status).toBe(2);
  // The copy that was made without the password can still be mended.
  expect(zipfork("fix --password secret --in-place a.zip b.zip").out).toContain("(local-crc)");
  expect([unzipTest("a.zip"), unzipTest("b.zip")]).toEqual([0, 0]);
  expect(tool("unzip", ["-p", "-P", "secret", "b.zip", "larg*"]).bytes.equals(large)).toBe(true);
  expect(zipfork("fix --check --password secret a.zip").status).toBe(0);
});

testWith("unzip")("a folder becomes a repaired ZIP, with its empty folders, links and modes", () => {
  const { zipfork, shell, read, path, text } = workspace({
    "d/Re\u0301sume\u0301": "a",
    "d/._Re\u0301sume\u0301": HEADER,
    "d/Q1:Q2/what?": "b",
    "d/run": "c",
  });
  shell("mkdir d/empty; ln -s run d/link; chmod 750 d/run");
  expect(zipfork("fix --for windows d -o a.zip")).toMatchObject({
    status: 0,
    out: expect.stringContaining("(windows-name)"),
  });
  expect(namesIn(read("a.zip")).sort()).toEqual(["Q1_Q2/", "Q1_Q2/what_", "Résumé", "empty/", "link", "run"]);
  shell("unzip -q a.zip -d out");
  expect([readlinkSync(path("out/link")), statSync(path("out/run")).mode & 0o777]).toEqual(["run", 0o750]);
  expect(text("out/Q1_Q2/what_")).toBe("b");
  expect(zipfork("fix --check --for windows a.zip").status).toBe(0);
});
