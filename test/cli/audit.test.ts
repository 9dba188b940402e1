import { expect, test } from "vitest";
import { PRIVATE_HEADER } from "../support/apple.js";
import { utf8 } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { pair, zip } from "../support/zip.js";

const PRIVATE = zip(pair("report.pdf", PRIVATE_HEADER));
const MARKED = zip(pair("a"));
const inputsOf = ({ out }) => [...new Set(jsonLines(out).map(({ input }) => input))];

test("the text is worst first, in full", () => {
  const { status, out } = workspace({ "a.zip": PRIVATE }).zipfork("audit a.zip");
  expect([status, out]).toEqual([
    0,
    expect.stringMatching(
      /HIGH.*\?token=s3cret.*mail\.example\.com.*WARNING.*Google Chrome.*do not send.*Confidential.*INFO/s,
    ),
  ]);
});

test("equal findings are one line with a count, and JSON has them all", () => {
  const { zipfork } = workspace({ "a.zip": zip(Array.from({ length: 5000 }, (_, at) => pair(`f${at}`)).flat()) });
  expect(
    zipfork("audit a.zip")
      .out.split("\n")
      .filter((line) => line.includes("Safari")),
  ).toEqual([expect.stringContaining("5,000 items")]);
  expect(jsonLines(zipfork("audit --json --ignore owner-id a.zip").out)).toHaveLength(5000);
});

test.each([
  ["--fail-on high", 0],
  ["--fail-on warning", 1],
  ["--fail-on warning --ignore quarantine", 0],
  ["--fail-on info --ignore quarantine", 1],
  ["--fail-on info --ignore quarantine,owner-id", 0],
  ["--ignore nonsense", 2],
])("%s exits with %i", (flags, status) => {
  expect(workspace({ "a.zip": MARKED }).zipfork(`audit a.zip ${flags}`).status).toBe(status);
});

test("threads give the same findings in the same order, and one bad input stops nothing", () => {
  const files = Object.fromEntries(
    Array.from({ length: 150 }, (_, at) => [
      `in/${at % 3}/${at}`,
      at === 7 ? PRIVATE.subarray(0, 99) : at % 2 ? PRIVATE : MARKED,
    ]),
  );
  const { zipfork } = workspace({ ...files, "in/notes.txt": "no archive" });
  const [alone, threaded] = [1, 3].map((jobs) => zipfork(`audit --json --recursive in --jobs ${jobs}`));
  expect([threaded.status, threaded.out, threaded.err]).toEqual([2, alone.out, alone.err]);
  expect(inputsOf(threaded)).toEqual(Object.keys(files).sort());
  expect(jsonLines(threaded.out).filter(({ code }) => code === "unreadable")).toMatchObject([
    { input: "in/1/7", level: "high" },
  ]);
});

test.each([
  ["LF", utf8("a.zip\nmy é.zip\n")],
  ["CRLF, a mark and blank lines", utf8("\ufeffa.zip\r\n\r\nmy é.zip")],
  ["CR", utf8("a.zip\rmy é.zip\r")],
  ["NUL", utf8("a.zip\0my é.zip\0")],
  ["NUL and a last line end", utf8("a.zip\0my é.zip\0\n")],
  ["UTF-16", Buffer.from("\ufeffa.zip\r\nmy é.zip\r\n", "utf16le")],
  ["UTF-16 with no mark", Buffer.from("a.zip\nmy é.zip", "utf16le").swap16()],
  ["Windows-1252", Buffer.from("a.zip\r\nmy é.zip\r\n", "latin1")],
  ["quotes, spaces and another Unicode form", utf8(' a.zip \t\n"my e\u0301.zip"\n')],
])("a list with %s is read", (_, list) => {
  const { zipfork } = workspace({ "a.zip": MARKED, "my é.zip": MARKED, list });
  expect(inputsOf(zipfork("audit --json --files-from list"))).toEqual(["a.zip", "my é.zip"]);
  expect(inputsOf(zipfork("audit --json --files-from -", { input: list }))).toEqual(["a.zip", "my é.zip"]);
});

test("reports are written, and never over a file or an input by accident", () => {
  const { zipfork, text, read } = workspace({ "a.zip": PRIVATE });
  expect(zipfork("audit a.zip --html r.html --csv r.csv").status).toBe(0);
  for (const report of ["r.html", "r.csv"]) expect(text(report)).toContain("report.pdf?token=s3cret");
  expect(zipfork("audit a.zip --html r.html")).toMatchObject({ status: 2, out: "" });
  expect([zipfork("audit a.zip --overwrite --csv a.zip").status, read("a.zip")]).toEqual([2, PRIVATE]);
});
