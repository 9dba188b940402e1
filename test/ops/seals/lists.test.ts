import { crc32, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { HEADER } from "../../support/apple.js";
import { bytes, utf8 } from "../../support/bytes.js";
import { jsonLines, workspace } from "../../support/cli.js";
import { planned, stripped } from "../../support/library.js";
import { bag, hex, sums, within } from "../../support/listed-packages.js";
import { book, finderZip, fixed, wheel } from "../../support/packages.js";
import { tar, tarMember } from "../../support/tar.js";
import { testWith } from "../../support/tools.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const zipOf = (files) => zip(Object.entries(files));
const tarOf = (files) => tar(...Object.entries(files).map(([path, data]) => tarMember(path, data)));
const textOf = (output, path) => Buffer.from(contentsOf(output)[path]).toString();
const INNER = zip(pair("a"));
const KEPT = { "a.txt": "a", "sub/b c.txt": "b" };
const DIRTY = { ".DS_Store": "Bud1", ...KEPT, "._a.txt": HEADER, "sub/Icon\r": "" };
const REFUSED = { code: "strip.signature" };

describe("a bag", () => {
  const withList = {
    ...DIRTY,
    "in.zip": INNER,
    "aux.txt": "x",
    SHA256SUMS: sums({ ".DS_Store": "Bud1", "in.zip": INNER, "aux.txt": "x" }),
  };
  const files = within("bag", bag(withList));

  testWith("bagit.py", "bsdtar", "sha256sum").each([
    ["a ZIP", { in: zipOf(files) }, "strip --nested in -o out", "bsdtar xf out"],
    ["a tar.gz", { in: gzipSync(tarOf(files)) }, "strip --nested -i in", "bsdtar xf in"],
    ["a ZIP whose files are renamed", { in: zipOf(files) }, "fix --nested --for windows in -o out", "bsdtar xf out"],
    ["a copy of a folder", within("in", bag(withList)), "strip --nested in -o bag", "true"],
    ["a folder", files, "strip --nested -i bag", "true"],
  ])("in %s stays valid, with the list inside it", (_, given, command, unpack) => {
    const { zipfork, shell, tree, read } = workspace(given);
    expect(zipfork(command)).toMatchObject({ status: 0 });
    const judge =
      "PYTHONWARNINGS=ignore bagit.py --quiet --validate bag && cd bag/data && sha256sum --strict --quiet -c SHA256SUMS";
    expect(shell(`${unpack} && ${judge}`)).toMatchObject({ status: 0, err: "" });
    expect([namesIn(read("bag/data/in.zip")), tree("bag").join()]).toEqual([
      ["a"],
      expect.not.stringMatching(/DS_|\._|Icon/),
    ]);
  });

  test("comes out as it would have been made without the junk", async () => {
    const fetch = (paths) => ({
      "fetch.txt": paths.map((path) => `https://example.org/x - data/${path}\r\n`).join(""),
    });
    const { output, plan } = await stripped(zipOf(bag(DIRTY, fetch([".DS_Store", "a.txt"]))));
    for (const [path, data] of Object.entries(bag(KEPT, fetch(["a.txt"])))) expect(textOf(output, path)).toBe(data);
    expect(plan.renewed).toContainEqual({ kind: "bag", path: "bag-info.txt" });
  });

  testWith("bagit.py")("is unpacked with the junk that it lists, and no other", () => {
    const listed = bag({ ...DIRTY, "._notes": "plain text", notes: "x", "._gone": HEADER });
    const { zipfork, tool, tree } = workspace({
      "bag.zip": zipOf({ ...listed, ".DS_Store": "Bud1", "data/._sub": HEADER }),
    });
    expect(zipfork("unzip bag.zip").status).toBe(0);
    expect(tool("bagit.py", ["--validate", "bag"]).status).toBe(0);
    expect(tree("bag")).not.toContain(".DS_Store");
  });

  test("is not packed without the junk that it lists", () => {
    const { zipfork } = workspace({
      ...within("a", bag(DIRTY)),
      ...within("b", { ...bag(KEPT), ".DS_Store": "Bud1" }),
    });
    expect(["a", "b"].map((name) => zipfork(`pack --clean ${name} -o ${name}.zip`).status)).toEqual([3, 0]);
  });

  test("is not touched for the headers that an archiver added", async () => {
    expect((await planned(tarOf({ ...bag(KEPT), "data/._a.txt": HEADER }))).renewed).toEqual([]);
  });

  test("escapes a percent sign, and may be in Latin-1", async () => {
    const manifest = (paths) => Buffer.from(paths.map((path) => `${hex("md5", "")} data/${path}\r`).join(""), "latin1");
    const { output } = await stripped(
      zipOf({
        "bagit.txt": "BagIt-Version: 1.0\rTag-File-Character-Encoding: ISO-8859-1\r",
        "manifest-md5.txt": manifest(["é5%25/.DS_Store", "é"]),
        "data/é5%/.DS_Store": "Bud1",
        "data/é": "",
      }),
    );
    expect(bytes(contentsOf(output)["manifest-md5.txt"])).toEqual(bytes(manifest(["é"])));
  });
});

describe("a list of checksums", () => {
  const sfv = (files) =>
    Object.entries(files)
      .map(([path, data]) => `${path} ${crc32(bytes(data)).toString(16).toUpperCase().padStart(8, "0")}\r\n`)
      .join("");
  test.each([
    ["MD5SUMS", (files) => `# made today\n${sums(files, "md5", (digest, path) => `${digest} *./${path}\n`)}`],
    ["CHECKSUM", (files) => sums(files, "sha384", (digest, path) => `SHA384 (${path}) = ${digest}\n`)],
    ["all.sha1", (files) => sums(files, "sha1", (digest, path) => `SHA1(${path})= ${digest}\n`)],
    ["DEBIAN/md5sums", (files) => sums(files, "md5")],
    [
      "checksums.txt",
      (files) =>
        `\ufeff${sums(files, "sha224", (digest, path) => `${digest.toUpperCase()}  ${path.replace("/", "\\")}\r\n`)}`,
    ],
    ["hashes.txt", (files) => Buffer.from(`\ufeff${sums(files).replaceAll("\n", "\r\n")}`, "utf16le")],
    ["disc.sfv", (files) => `; a comment 00000000\r\n${sfv(files)}`],
  ])("%s is renewed in its own form", async (name, make) => {
    const list = (files) => ((made) => (typeof made === "string" ? utf8(made) : bytes(made)))(make(files));
    const files = { "sub/.DS_Store": "Bud1", ...KEPT, "in.zip": INNER };
    const { output } = await stripped(zipOf(within("top", { [name]: list(files), ...files })), { nested: true });
    const after = contentsOf(output);
    expect(bytes(after[`top/${name}`])).toEqual(list({ ...KEPT, "in.zip": after["top/in.zip"] }));
  });

  testWith("sha256sum").each(["", "--tag", "--binary"])("that sha256sum %s wrote passes its check", (form) => {
    const { shell, zipfork, text } = workspace(within("top", { ...DIRTY, "a\\b/.DS_Store": "Bud1", "in.zip": INNER }));
    shell(`cd top && find . -type f -exec sha256sum ${form} {} + > ../list && mv ../list SHA256SUMS`);
    const [record] = jsonLines(zipfork("strip -i --nested --json top").out);
    expect(record.renewed).toEqual([{ kind: "checksums", path: "SHA256SUMS" }]);
    expect(shell("cd top && sha256sum --strict --quiet -c SHA256SUMS")).toMatchObject({ status: 0, err: "" });
    expect(text("top/SHA256SUMS").trim().split("\n")).toHaveLength(3);
  });

  test("of one file needs no name, and goes with that file", async () => {
    const files = {
      "in.zip": INNER,
      "in.zip.sha256": hex("sha256", INNER),
      ".DS_Store": "Bud1",
      ".DS_Store.md5": hex("md5", "Bud1"),
    };
    const { output } = await stripped(zipOf(files), { nested: true });
    expect(namesIn(output)).toEqual(["in.zip", "in.zip.sha256"]);
    expect(textOf(output, "in.zip.sha256")).toBe(hex("sha256", contentsOf(output)["in.zip"]));
  });

  test("that names itself, and a list that names it back, is still renewed", async () => {
    const line = (path) => `${hex("md5", "")}  ${path}\n`;
    const files = {
      ...DIRTY,
      MD5SUMS: line("MD5SUMS") + line(".DS_Store") + line("b.md5"),
      "b.md5": line("MD5SUMS") + line(".DS_Store"),
    };
    expect(textOf((await stripped(zipOf(files), { force: true })).output, "MD5SUMS")).not.toContain("DS_Store");
  });

  test.each([
    ["a checksum that was wrong", { SHA256SUMS: sums({ "in.zip": "other" }) }],
    ["an algorithm that we lack", { B2SUMS: sums({ "in.zip": INNER }, "blake2b512") }],
    ["a signature beside it", { SHA256SUMS: sums({ "in.zip": INNER }), "SHA256SUMS.asc": "signature" }],
    [
      "a signature in it",
      { "SHA256SUMS.asc": `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n${sums({ "in.zip": INNER })}` },
    ],
  ])("with %s is refused, but only for what it lists", async (_, more) => {
    const input = zipOf({ ".DS_Store": "Bud1", "in.zip": INNER, ...more });
    await expect(stripped(input, { nested: true })).rejects.toMatchObject(REFUSED);
    const { output } = await stripped(zipOf({ ".DS_Store": "Bud1", "in.zip": "no archive", ...more }));
    expect(namesIn(output)).toEqual(["in.zip", ...Object.keys(more)]);
  });

  test("that cannot be read may list anything but a header", async () => {
    const list = ["MD5SUMS", sums(DIRTY), { crc: 1 }];
    await expect(stripped(zip([list, [".DS_Store", "Bud1"]]))).rejects.toMatchObject(REFUSED);
    expect((await planned(zip([list, ...pair("a")]))).refusal).toBe(null);
  });

  test("that is far longer than its archive can explain is not read", async () => {
    const input = zipOf({ MD5SUMS: sums({ a: "a" }, "md5").repeat(200_000), ".DS_Store": "Bud1" });
    await expect(stripped(input)).rejects.toMatchObject(REFUSED);
  });

  test("in an inner archive is renewed and named", async () => {
    const inner = zipOf({ ...DIRTY, MD5SUMS: sums(DIRTY, "md5") });
    const { plan, output } = await stripped(zipOf({ "in.zip": inner }), { nested: true });
    expect(plan.renewed).toEqual([{ kind: "checksums", path: "in.zip!/MD5SUMS" }]);
    expect(textOf(contentsOf(output)["in.zip"], "MD5SUMS")).toBe(sums(KEPT, "md5"));
  });
});

describe("a list on disk", () => {
  test.each([
    ["an archive beside it", { "in.zip": INNER, SHA256SUMS: sums({ "in.zip": INNER }) }, "strip -i in.zip"],
    ["an archive of its name", { "in.zip": INNER, "in.zip.md5": hex("md5", INNER) }, "strip -i in.zip"],
    ["an archive in a searched bag", within("b", bag({ "in.zip": INNER })), "strip -i -r b"],
    ["the junk in a bag's payload", within("b", bag(DIRTY)), "strip -i b/data"],
    ["the junk in a searched payload", within("b", bag(DIRTY)), "strip -i -r b/data"],
  ])("protects %s", (_, files, command) => {
    const { zipfork, read } = workspace(files);
    expect(zipfork(command)).toMatchObject({ status: 3, err: expect.stringContaining("is listed in") });
    for (const [path, data] of Object.entries(files)) expect(read(path)).toEqual(bytes(data));
  });

  test("of an earlier build protects nothing", () => {
    const { zipfork } = workspace({ "in.zip": INNER, SHA256SUMS: sums({ "in.zip": "earlier" }) });
    expect(zipfork("strip -i in.zip").status).toBe(0);
  });

  test("is renewed by a search that holds it", () => {
    const { zipfork, text } = workspace(within("top/b", bag(DIRTY)));
    expect(zipfork("strip -i -r top").status).toBe(0);
    for (const [path, data] of Object.entries(bag(KEPT))) expect(text(`top/b/${path}`)).toBe(data);
  });
});

describe("a package's index", () => {
  const RECORD = "menu-1.0.dist-info/RECORD";

  test("RECORD follows strip and a rename, wherever the wheel lies", async () => {
    const input = zipOf(within("lib", wheel({ "a,b/.DS_Store": "Bud1", "a,b/aux.py": "x" })));
    expect(textOf((await stripped(input)).output, `lib/${RECORD}`)).toBe(wheel({ "a,b/aux.py": "x" })[RECORD]);
    const { output } = await fixed(input, { for: "windows" });
    expect(textOf(output, `lib/${RECORD}`)).toBe(wheel({ "a,b/_aux.py": "x" })[RECORD]);
  });

  test("a book loses whatever points to the junk's item", async () => {
    const opf = (on) =>
      `<package><metadata>${on('<meta name="cover" content="j"/><meta refines="#j" property="p">1</meta>')}</metadata>` +
      `<manifest>${on('<item id="j" href="._a"/>')}<item id="a" href="a"${on(' fallback="j"')}/></manifest>` +
      `<spine>${on("<itemref idref='j'></itemref>")}<itemref idref="a"/></spine>` +
      `<guide><reference href="a"/>${on('<reference href="._a#top"/>')}</guide></package>`;
    const { output } = await stripped(zipOf({ "t/b.opf": opf((text) => text), "t/a": "a", "t/._a": HEADER }));
    expect(textOf(output, "t/b.opf")).toBe(opf(() => ""));
  });

  test("a book's chapter is not renamed, since other chapters link to it", async () => {
    await expect(fixed(finderZip(book({ chapter: "aux.xhtml" })), { for: "windows" })).rejects.toMatchObject(REFUSED);
  });

  test("an Office file loses its relationships to junk", async () => {
    const outside = '<Relationship Target=".DS_Store" TargetMode="External"/>';
    const rels = `<R><Relationship Target="/word/.DS_Store"/><Relationship Target=".DS_Store"/>${outside}</R>`;
    const files = { "[Content_Types].xml": "<Types/>", "word/_rels/document.xml.rels": rels, "word/.DS_Store": "Bud1" };
    const { output } = await stripped(zipOf(within("top", files)));
    expect(textOf(output, "top/word/_rels/document.xml.rels")).toBe(`<R>${outside}</R>`);
  });
});
