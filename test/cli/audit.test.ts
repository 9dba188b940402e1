import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { header, PRIVATE_HEADER, plist, WHERE_FROMS } from "../support/apple.js";
import { utf8 } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { dsStore } from "../support/resources.js";
import { afpInfo } from "../support/sidecars.js";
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
  ["UTF-16 with its high bytes first", Buffer.from("\ufeffa.zip\nmy é.zip", "utf16le").swap16()],
  ["quotes, spaces and another Unicode form", utf8(' a.zip \t\n"my e\u0301.zip"\n')],
])("a list with %s is read", (_, list) => {
  const { zipfork } = workspace({ "a.zip": MARKED, "my é.zip": MARKED, list });
  expect(inputsOf(zipfork("audit --json --files-from list"))).toEqual(["a.zip", "my é.zip"]);
  expect(inputsOf(zipfork("audit --json --files-from -", { input: list }))).toEqual(["a.zip", "my é.zip"]);
});

test("a list in a code page needs --encoding, and says so", () => {
  const list = Buffer.from("a.zip\r\nmy é.zip\r\n", "latin1");
  const { zipfork } = workspace({ "a.zip": MARKED, "my é.zip": MARKED, list });
  expect(inputsOf(zipfork("audit --json --files-from list --encoding windows-1252"))).toEqual(["a.zip", "my é.zip"]);
  const { status, err } = zipfork("audit --files-from list");
  expect([status, err]).toEqual([2, expect.stringMatching(/line 2 of this list is not UTF-8.*--encoding/)]);
});

test("a list in UTF-16 with no mark is refused, since its letters would name folders", () => {
  const low = Buffer.from("./a.zip\n", "utf16le");
  for (const list of [low, Buffer.from(low).swap16()]) {
    const { status, out, err } = workspace({ "a.zip": MARKED, list }).zipfork("audit --json --files-from list");
    expect([status, out, err]).toEqual([2, "", expect.stringContaining("UTF-16 without a byte-order mark")]);
  }
});

test("reports are written, and never over a file or an input by accident", () => {
  const { zipfork, text, read } = workspace({ "a.zip": PRIVATE });
  expect(zipfork("audit a.zip --html r.html --csv r.csv").status).toBe(0);
  for (const report of ["r.html", "r.csv"]) expect(text(report)).toContain("report.pdf?token=s3cret");
  expect(zipfork("audit a.zip --html r.html")).toMatchObject({ status: 2, out: "" });
  expect([zipfork("audit a.zip --overwrite --csv a.zip").status, read("a.zip")]).toEqual([2, PRIVATE]);
});

test("a screenshot is one sentence, and the JSON keeps its three attributes", () => {
  const xattrs = {
    "com.apple.metadata:kMDItemIsScreenCapture": plist(true),
    "com.apple.metadata:kMDItemScreenCaptureGlobalRect": plist([8, 231, 1414, 565]),
    "com.apple.metadata:kMDItemScreenCaptureType": plist("selection"),
  };
  const { zipfork } = workspace({ "a.zip": zip(pair("a.png", header({ xattrs }))) });
  const sentence = "A screenshot of a selection, 1414 × 565, at 8, 231";
  expect(zipfork("audit a.zip").out).toContain(`WARNING 1 screenshot [screenshot]\n  a.png: ${sentence}\n`);
  expect(zipfork("audit a.zip --html -").out).toContain(sentence);
  expect(jsonLines(zipfork("audit a.zip --json --only screenshot").out).map(({ value }) => value.name)).toEqual(
    Object.keys(xattrs),
  );
});

test("long hex is cut short, except by --verbose and in JSON", () => {
  const { zipfork } = workspace({ "a.zip": zip(pair("a", header({ xattrs: { blob: "\x80\0".repeat(300) } }))) });
  expect(zipfork("audit a.zip").out).toContain(` ${"8000".repeat(8)}… (600 bytes)\n`);
  for (const flag of ["--verbose", "--json", "--csv -"])
    expect(zipfork(`audit a.zip ${flag}`).out).toContain("8000".repeat(300));
});

test("--only never calls clean what was not read", () => {
  const { zipfork } = workspace({ "a.zip": zip([["a", "x".repeat(20), { flags: 1 }]]), "b.zip": MARKED });
  expect(zipfork("audit b.zip --only download-url --fail-on info")).toMatchObject({
    status: 0,
    out: "b.zip: nothing found\n",
  });
  expect(zipfork("audit a.zip --only download-url --fail-on high")).toMatchObject({
    status: 1,
    out: "a.zip: no such finding, but not all was read\n",
    err: expect.stringContaining("a: Encrypted"),
  });
  expect(zipfork("audit a.zip --only download-url --ignore encrypted --fail-on high --json")).toMatchObject({
    status: 0,
    out: "",
    err: "",
  });
});

test("a search finds what lies in sidecars that only their names give away, once, and the advice removes it", () => {
  const address = plist(["https://example.com/"]);
  const { zipfork } = workspace({
    "a.zip": zip(pair("a", header({ xattrs: { [WHERE_FROMS]: address } }))),
    "in/b": "b",
    "in/b:AFP_AfpInfo": afpInfo("TEXTttxt"),
    [`in/b:${WHERE_FROMS.replace(":", "\uf022")}`]: address,
  });
  zipfork("extract a.zip -o in");
  const found = () => jsonLines(zipfork("audit -r in --json").out);
  expect(found().map(({ code, path }) => `${code} ${path}`)).toEqual(["download-url a", "download-url b"]);
  zipfork(`${found()[0].advice.replace(/.*: zipfork /, "")} -i in`);
  expect(found()).toEqual([]);
});

test.each([{}, { "in/._.DS_Store": header() }])(
  "a search reports a loose .DS_Store, and knows its neighbours (%#)",
  (more) => {
    const { zipfork } = workspace({ "in/.DS_Store": dsStore(), "in/plan.txt": "plan", ...more });
    const findings = jsonLines(zipfork("audit -r in --json --only ds-store-names").out);
    expect(findings.map(({ value }) => value)).toEqual([["salaries.xlsx"]]);
  },
);

test.each(["A.app/Contents/_CodeSignature/CodeResources", "A.app/META-INF/KEY.RSA", "_CodeSignature/CodeResources"])(
  "an archive under the signature %s is cleaned only with --force, as audit advises",
  (signature) => {
    const { zipfork } = workspace({
      "a.zip": zip([
        [signature, "x"],
        ["A.app/Contents/in.zip", PRIVATE],
      ]),
    });
    expect(zipfork("strip --nested --only private a.zip")).toMatchObject({
      status: 3,
      err: expect.stringContaining("is signed, and changing A.app/Contents/in.zip"),
    });
    const [{ advice }] = jsonLines(zipfork("audit --json --only download-url a.zip").out);
    zipfork(`${advice.replace(/.*: zipfork /, "")} -i a.zip`);
    expect(zipfork("audit --json --only download-url a.zip").out).toBe("");
  },
);

test("a search audits the metadata of an archive's own file, and what is in the archive once", () => {
  const outer = header({ xattrs: { [WHERE_FROMS]: plist(["https://example.com/outer"]) } });
  const { zipfork, path } = workspace({ "in/a.zip": PRIVATE, "in/._a.zip": outer, "in/b": "b" });
  symlinkSync("/etc/hosts", path("in/link"));
  const high = jsonLines(zipfork("audit -r in --json").out).filter(({ level }) => level === "high");
  expect(high.map(({ input, path }) => `${input} ${path}`)).toEqual(["in/a.zip report.pdf", "in a.zip"]);
});
