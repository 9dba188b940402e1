// The files that `fix` reads inside a package. The spoilt one is zipped afresh, so that its checksum is right.
import assert from "node:assert/strict";
import { utf8 } from "../support/bytes.js";
import { dockerLayout, tarOf } from "../support/images.js";
import { stripped } from "../support/library.js";
import { bag, sums } from "../support/listed-packages.js";
import { book, finderZip, fixed, JAR, wheel } from "../support/packages.js";
import { limits } from "./limits.js";

function spoiling(files, path) {
  return {
    seeds: [utf8(files[path])],
    async run(input) {
      const options = { limits, force: true };
      const { output } = await fixed(finderZip({ ...files, [path]: input }, "top"), options);
      assert.ok(!(await fixed(output, options)).codes.includes("wrapper-folder"));
    },
  };
}

const JUNK = { "text/.DS_Store": "Bud1" };

const IMAGE = dockerLayout([tarOf({ a: "a", ".DS_Store": "\0\0\0\x01Bud1" })]);

export const PACKAGE_TARGETS = {
  "image-documents": {
    seeds: Object.values(IMAGE).filter((data) => "{[".includes(String.fromCharCode(data[0]))),
    run: (input) => stripped(tarOf({ ...IMAGE, "index.json": input }), { limits, nested: true, force: true }),
  },
  "xml-index": spoiling({ ...book({ items: "<item href='%2EDS&#95;Store'></item>" }), ...JUNK }, "text/book.opf"),
  "epub-navigation": spoiling(
    {
      ...book({ items: "<item href='.DS_Store'/><item href='toc' properties='nav'/>" }),
      ...JUNK,
      "text/toc":
        '<nav><!-- a --><ol><li><a href=".DS_Store">a</a></li></ol><navPoint playOrder="2"><content src="toc"/></navPoint></nav>',
    },
    "text/toc",
  ),
  "checksum-list": spoiling({ ...JUNK, MD5SUMS: `${sums(JUNK)}\\MD5 (a\\nb) = ${"0".repeat(32)}\r\n` }, "MD5SUMS"),
  "sfv-list": spoiling({ ...JUNK, "a.sfv": "; comment\r\ntext\\.DS_Store 0123ABCD\r\n" }, "a.sfv"),
  "bag-manifest": spoiling(bag({ ...JUNK, "Icon\r": "", "5%25": "x" }), "manifest-md5.txt"),
  "bag-info": spoiling(bag(JUNK), "bag-info.txt"),
  "bag-fetch": spoiling(bag(JUNK, { "fetch.txt": "https://example.org/a 4 data/text/.DS_Store\n" }), "fetch.txt"),
  relationships: spoiling({ ...JUNK, "_rels/.rels": '<Relationship Target="/text/.DS_Store"/>' }, "_rels/.rels"),
  "wheel-record": spoiling(wheel({ ...JUNK, "a,b.py": "x" }), "menu-1.0.dist-info/RECORD"),
  "jar-manifest": spoiling(
    { é: "a", "META-INF/MANIFEST.MF": `${JAR["META-INF/MANIFEST.MF"]}\r\nName: e\r\n \u0301\r\n` },
    "META-INF/MANIFEST.MF",
  ),
};
