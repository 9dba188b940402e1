import { dirname } from "node:path/posix";
import { CLIPPING, finderInfo, header, plist, WHERE_FROMS } from "../support/apple.js";
import { bytes, resourceFork, zeros } from "../support/bytes.js";
import { sfntOf, trueTypeTables } from "../support/font-builders.js";
import { namesIn, pair, zip } from "../support/zip.js";

export const DOWNLOADED = header({ xattrs: { [WHERE_FROMS]: plist(["https://example.com/report.pdf"]) } });

export const MIXED = zip([
  ...pair("d/report.pdf", DOWNLOADED),
  ...pair("d/note", CLIPPING, ""),
  ["d/.DS_Store", "Bud1"],
]);

export const FONT_FORK = resourceFork([{ type: "sfnt", id: 128, data: sfntOf(trueTypeTables()) }]);
export const FONT_HEADER = header({ fork: FONT_FORK, finder: finderInfo("FFILDMOV") });
export const FONTS = zip(["Bold", "Italic", "Roman"].flatMap((name) => pair(`fonts/${name}`, FONT_HEADER, "")));

/** The folders of a recovery that have a TrueType font. */
export const fontFolders = (recovered) => [
  ...new Set(
    namesIn(recovered)
      .filter((name) => name.endsWith(".ttf") && !name.includes("/raw/"))
      .map((name) => dirname(name)),
  ),
];

export const STUFFIT = bytes("StuffIt (c)1997-2002 Aladdin Systems, Inc.", zeros(100));

/** As Finder makes it of a book's folder. */
export const EPUB = zip([
  ["book/META-INF/container.xml", '<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container"/>'],
  ...pair("book/mimetype", undefined, "application/epub+zip"),
]);
