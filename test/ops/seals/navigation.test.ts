import { expect, test } from "vitest";
import { HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { stripped } from "../../support/library.js";
import { book } from "../../support/packages.js";
import { findProgram, testWith } from "../../support/tools.js";
import { contentsOf, zip } from "../../support/zip.js";

const JUNK = "._a.xhtml";
const li = (href, ...below) =>
  `<li><a href="${href}">Title</a>${below.length ? `<ol>${below.join("")}</ol>` : ""}</li>`;
const point = (order, src, below = "") =>
  `<navPoint id="p${order}" playOrder="${order}"><navLabel><text>Title</text></navLabel><content src="${src}"/>${below}</navPoint>`;

function withContents() {
  const { mimetype, ...files } = book({
    chapter: "menu.xhtml",
    items: `<item id="junk" href="${JUNK}" media-type="application/xhtml+xml"/>
      <item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/>`,
  });
  files["text/book.opf"] = files["text/book.opf"].replace("<spine>", '<spine toc="ncx"><itemref idref="junk"/>');
  const entries = [li(JUNK), li(JUNK, li("#soup", li(`${JUNK}#x`))), `<li><span>Part</span><ol>${li(JUNK)}</ol></li>`];
  const pages = `<nav epub:type="page-list"><h2>Pages</h2><ol>${li(JUNK)}</ol></nav>`;
  files["text/menu.xhtml"] = files["text/menu.xhtml"].replace(
    /<li>.*<\/nav>/,
    `<!-- <li> -->${entries.join("")}</ol></nav>${pages}`,
  );
  files["text/toc.ncx"] = `<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1">
    <head><meta name="dtb:uid" content="menu"/></head><docTitle><text>Menu</text></docTitle><navMap>
    ${point(1, JUNK, point(2, "menu.xhtml"))}${point(3, `${JUNK}#x`)}${point(4, "menu.xhtml#soup")}</navMap></ncx>`;
  const first = ["mimetype", mimetype, { method: 0, localExtras: bytes() }];
  return zip([first, ...Object.entries(files), [`text/${JUNK}`, HEADER]]);
}

test("a book's tables of contents lose their links to junk, and keep every other", async () => {
  const files = contentsOf((await stripped(withContents())).output);
  const links = (name) =>
    Buffer.from(files[name])
      .toString()
      .match(/(?:href|src|playOrder)="[^"]*"/g);
  expect(links("text/menu.xhtml")).toEqual(['href="#soup"']);
  expect(links("text/toc.ncx")).toEqual([
    'playOrder="1"',
    'src="menu.xhtml"',
    'playOrder="2"',
    'src="menu.xhtml#soup"',
  ]);
});

testWith("java", "epubcheck")(
  "epubcheck accepts such a book",
  async () => {
    const { tool } = workspace({ "a.epub": (await stripped(withContents())).output });
    const result = tool("java", ["-XX:TieredStopAtLevel=1", "-jar", findProgram("epubcheck"), "a.epub"]);
    expect(result).toMatchObject({ status: 0, err: "" });
  },
  120_000,
);
