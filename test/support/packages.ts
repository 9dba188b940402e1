// Small packages of each kind, and the ZIP that Finder's Compress makes of them.
import { createHash } from "node:crypto";
import { planFix, toBytes } from "../../src/node/index.js";
import { HEADER } from "./apple.js";
import { bytes, utf8 } from "./bytes.js";
import { using } from "./library.js";
import { pair, zip } from "./zip.js";

/** `files` has the data, or `[data, options]`, by path. With no `folder`, they were selected and compressed. */
export function finderZip(files, folder = "") {
  const folders = folder ? folder.split("/").map((_, at, all) => `${all.slice(0, at + 1).join("/")}/`) : [];
  const entries = folders.flatMap((name) => [[name], ...pair(`${name}.DS_Store`, HEADER, "Bud1")]);
  for (const [name, value] of Object.entries(files)) {
    const [data, options] = Array.isArray(value) ? value : [value];
    const [[path], header] = pair(((folders.at(-1) ?? "") + name).normalize("NFD"));
    entries.push([path, typeof data === "string" ? utf8(data) : data, options], header);
  }
  return zip(entries);
}

export function fixed(input, options = {}) {
  return using(input, options, async (archive) => {
    const plan = await planFix(archive, options);
    const codes = [...new Set(plan.repairs.map(({ code }) => code))].sort();
    return { plan, codes, output: await toBytes((sink) => plan.write(sink)) };
  });
}

export const book = ({
  chapter = "café.xhtml",
  href = chapter,
  items = "",
  mimetype = "application/epub+zip",
} = {}) => ({
  "META-INF/container.xml": `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
    <rootfiles><rootfile full-path="text/book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`,
  "text/book.opf": `<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="uid">
    <metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
      <dc:identifier id="uid">menu</dc:identifier><dc:title>Menu</dc:title><dc:language>fr</dc:language>
      <meta property="dcterms:modified">2023-11-14T22:13:20Z</meta>
    </metadata>
    <manifest>${items}<item id="menu" href="${href}" media-type="application/xhtml+xml" properties="nav"/></manifest>
    <spine><itemref idref="menu"/></spine></package>`,
  [`text/${chapter}`]: `<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops">
    <head><title>Menu</title></head>
    <body><nav epub:type="toc"><ol><li><a href="#soup">Soup</a></li></ol></nav><p id="soup">Soup</p></body></html>`,
  mimetype,
});

export const JAR = { "notes.txt": "notes", "META-INF/MANIFEST.MF": "Manifest-Version: 1.0\r\nMain-Class: Hello\r\n" };

/** Its RECORD lists all of `files`, as a build on a Mac does with the junk in the source folder. */
export function wheel(files) {
  const all = {
    ...files,
    "menu-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: menu\nVersion: 1.0\n",
    "menu-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
  };
  const rows = Object.entries(all).map(([path, data]) => {
    const hash = createHash("sha256").update(bytes(data)).digest("base64url");
    return `${path.includes(",") ? `"${path}"` : path},sha256=${hash},${data.length}\r\n`;
  });
  return { ...all, "menu-1.0.dist-info/RECORD": `${rows.join("")}menu-1.0.dist-info/RECORD,,\r\n` };
}
