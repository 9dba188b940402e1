// The programs that refuse a ZIP from Finder are asked about the result. Starting Java is slow, so it is asked seldom.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { HEADER } from "../../support/apple.js";
import { be32, bytes, le16, le32, utf8, zeros } from "../../support/bytes.js";
import { jsonLines, workspace } from "../../support/cli.js";
import { stripped } from "../../support/library.js";
import { book, finderZip, fixed, JAR, wheel } from "../../support/packages.js";
import { CORPUS, findProgram, testWith } from "../../support/tools.js";
import { pair, readZip, zip } from "../../support/zip.js";

const SLOW = 240_000;
const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];
const NAMES = existsSync(CORPUS) ? readdirSync(join(CORPUS, "zip")) : [];
const fromCorpus = (name) => bytes(readFileSync(join(CORPUS, "zip", name)));
const fixedBytes = async (input, options) => (await fixed(input, options)).output;
const strippedBytes = async (input, options) => (await stripped(input, options)).output;

/** Debian's `epubcheck` is a link to its JAR. */
function epubcheck(data) {
  return workspace({ "a.epub": data }).tool("java", [...QUICK_START, "-jar", findProgram("epubcheck"), "a.epub"]);
}

testWith("java", "epubcheck")(
  "epubcheck accepts a book that was two folders deep, listed its junk and had a line end in mimetype",
  async () => {
    const items = '<item id="junk" href=".DS_Store" media-type="application/octet-stream"/>';
    const files = { ...book({ items, mimetype: "application/epub+zip\r\n" }), "text/.DS_Store": "Bud1" };
    const result = epubcheck(await fixedBytes(finderZip(files, "Desktop/Book")));
    expect(result).toMatchObject({ status: 0, err: "" });
  },
  SLOW,
);

testWith("java", "epubcheck")(
  "epubcheck accepts a stripped book whose spine had a header for a chapter",
  async () => {
    const { mimetype, ...files } = book({
      chapter: "menu.xhtml",
      items: '<item id="junk" href="._a.xhtml" media-type="application/xhtml+xml"/>',
    });
    files["text/book.opf"] = files["text/book.opf"].replace("</spine>", '<itemref idref="junk"/></spine>');
    const first = ["mimetype", mimetype, { method: 0, localExtras: bytes() }];
    const input = zip([first, ...Object.entries(files), ["text/._a.xhtml", HEADER]]);
    expect(epubcheck(await strippedBytes(input))).toMatchObject({ status: 0, err: "" });
  },
  SLOW,
);

testWith("java", "epubcheck")(
  "epubcheck accepts the book that is made of a folder",
  () => {
    const files = Object.entries({ ...book({ mimetype: "application/epub+zip\n" }), "text/._book.opf": HEADER });
    const { zipfork, read } = workspace(
      Object.fromEntries(
        files.map(([path, data]) => [
          `top/Book/${path.normalize("NFD")}`,
          typeof data === "string" ? utf8(data) : data,
        ]),
      ),
    );
    expect(zipfork("fix top -o a.epub").status).toBe(0);
    expect(epubcheck(read("a.epub"))).toMatchObject({ status: 0, err: "" });
  },
  SLOW,
);

testWith("java", "epubcheck", "corpus")(
  "epubcheck finds no fault with the packaging of the real book that Finder zipped",
  async () => {
    const { out, err } = epubcheck(await fixedBytes(fromCorpus("finder-zipped-book.epub")));
    // The book's own package.opf has one error, which is content.
    expect(err.match(/^(?:ERROR|FATAL).*/gm)).toEqual([expect.stringContaining("spine element toc attribute")]);
    expect([out.includes("EPUBCheck completed"), err.match(/PKG-\d+|__MACOSX|DS_Store/g)]).toEqual([true, null]);
  },
  SLOW,
);

testWith("java", "javac", "corpus")(
  "Java streams what it refused after strip",
  async () => {
    const stored = (name, size, zip64) => [name, zeros(size), { method: 0, descriptor: "signed", zip64 }];
    const inputs = [
      finderZip(JAR, "app"),
      fromCorpus("app-bundle-provenance.zip"),
      zip([
        stored("a", 5, true),
        stored("b", 300_000, true),
        stored("c", 300_000, false),
        ["é", "a", { comment: "\x82" }],
      ]),
    ];
    const results = await Promise.all([
      ...inputs.map((one) => strippedBytes(one)),
      ...inputs.map((one) => fixedBytes(one)),
    ]);
    const { tool } = workspace({ ...results });
    const refusal = "only DEFLATED entries can have EXT descriptor";
    const { out } = tool("java", [...QUICK_START, resolve("test/support/StreamZips.java"), ...Object.keys(results)]);
    expect(out.trimEnd().split("\n")).toEqual(["null 3", refusal, refusal, "Hello 2", "null 8", "null 4"]);
  },
  SLOW,
);

testWith("ogrinfo")("GDAL opens a shapefile that was in a folder", async () => {
  // One point, at the origin. Lengths are in 16-bit words.
  const head = (words) => bytes(be32(9994, 0, 0, 0, 0, 0, words), le32(1000, 1), zeros(64));
  const field = bytes("ID", zeros(9), "C", zeros(4), [1], zeros(15));
  const input = finderZip(
    {
      "wells.shp": bytes(head(64), be32(1, 10), le32(1), zeros(16)),
      "wells.shx": bytes(head(54), be32(50, 10)),
      "wells.dbf": bytes([3, 123, 11, 14], le32(1), le16(65, 2), zeros(20), field, "\r 1\x1a"),
    },
    "Maps/Wells",
  );
  const { tool } = workspace({ "before.zip": await strippedBytes(input), "after.zip": await fixedBytes(input) });
  expect(tool("ogrinfo", ["-al", "/vsizip/before.zip"]).status).toBe(1);
  expect(tool("ogrinfo", ["-al", "/vsizip/after.zip"]).out).toContain("POINT (0 0)");
});

const COMPARE_RECORD = `
import csv, sys, zipfile
wheel = zipfile.ZipFile(sys.argv[1])
rows = csv.reader(wheel.read("menu-1.0.dist-info/RECORD").decode().splitlines())
assert sorted(row[0] for row in rows) == sorted(wheel.namelist())`;

// Debian's python3-wheel is for the system's own Python, which need not be the first on the path.
testWith("python3")("wheel unpacks a wheel, whose RECORD lists exactly its entries", async () => {
  const files = wheel({ ".DS_Store": "Bud1", "menu.py": "x = 1\n", "._menu.py": HEADER, "data.zip": zip(pair("a")) });
  const name = "menu-1.0-py3-none-any.whl";
  const { tool } = workspace({ [name]: await fixedBytes(zip(Object.entries(files)), { nested: true }) });
  expect(tool("python3", ["-c", COMPARE_RECORD, name])).toMatchObject({ status: 0, err: "" });
  expect(tool("/usr/bin/python3", ["-m", "wheel", "unpack", name])).toMatchObject({ status: 0, err: "" });
});

const LIST_FILES = `
import hashlib, json, sys, zipfile
for path in sys.argv[1:]:
    archive = zipfile.ZipFile(path)
    files = [entry for entry in archive.infolist() if not entry.is_dir()]
    digest = lambda entry: "encrypted" if entry.flag_bits & 1 else hashlib.sha256(archive.read(entry)).hexdigest()
    print(json.dumps([[entry.filename, digest(entry)] for entry in files]))`;

testWith("corpus", "python3", "bsdtar")(
  "every ZIP of the corpus keeps strip's contents, with names that Python reads, and bsdtar streams it",
  async () => {
    const { write, tool, zipfork } = workspace();
    const expected = [];
    for (const name of NAMES) {
      const clean = await strippedBytes(fromCorpus(name), { keep: ["content"] });
      const { output, plan } = await fixed(fromCorpus(name), { keep: ["content"] });
      write(`clean/${name}`, clean);
      write(`fixed/${name}`, output);
      const wrapper = plan.repairs.find(({ code }) => code === "wrapper-folder")?.path ?? "";
      const names = readZip(clean).flatMap((entry) => (entry.name.endsWith("/") ? [] : entry.name));
      // In one of these two names would become one, and in the other links point to the names.
      const keepsForms = /twin-names|symlinks-cjk/.test(name);
      expected.push(names.map((path) => (keepsForms ? path : path.normalize("NFC")).slice(wrapper.length)).sort());
      const listing = name.includes("encrypted") ? "-tf" : "-xOf";
      const streamed = tool("bsdtar", ["--passphrase", "unknown", listing, "-"], {
        input: output,
        env: { ...process.env, LC_ALL: "C.UTF-8" },
      });
      expect(streamed.status, `${name}: ${streamed.err}`).toBe(0);
    }
    const inFolder = (folder) => NAMES.map((name) => `${folder}/${name}`);
    const [before, after] = ["clean", "fixed"].map((folder) =>
      jsonLines(tool("python3", ["-c", LIST_FILES, ...inFolder(folder)]).out),
    );
    const column = (archives, at) => archives.map((files) => files.map((file) => file[at]).sort());
    expect(column(after, 0)).toEqual(expected);
    expect(column(after, 1)).toEqual(column(before, 1));
    expect(zipfork(["fix", "--check", "--keep", "content", ...inFolder("fixed")]).status).toBe(0);
  },
  SLOW,
);
