import type { Kind } from "../kind.js";
import { urlListings, xmlListings } from "../xml-listings.js";

const EPUB_TYPE = "application/epub+zip";

/** EPUB 3.3, section 4: the Open Container Format. */
export const epub: Kind = {
  title: "an EPUB book",
  readers: "epubcheck and book stores",
  markers: ["META-INF/container.xml"],
  confirm: async (found) =>
    (found.isNamed(/\.epub$/i) && found.has("mimetype")) ||
    (await found.text("mimetype")).trim() === EPUB_TYPE ||
    (await found.text(found.marker)).includes("application/oebps-package+xml"),
  needs: ["wrapper-folder", "entry-order", "package-index"],
  mimetype: () => EPUB_TYPE,
  index: {
    paths: async (found) =>
      urlListings(await found.text(found.marker), "rootfile", "full-path", "").map(({ path }) => path),
    listings: (text, indexPath) => urlListings(text, "item", "href", indexPath),
  },
};

/** OpenDocument 1.3, part 2, sections 3.2 and 3.3. */
export const odf: Kind = {
  title: "an OpenDocument file",
  readers: "LibreOffice and ODF validators",
  markers: ["META-INF/manifest.xml"],
  confirm: async (found) => (await found.text("mimetype")).trim().startsWith("application/vnd.oasis.opendocument."),
  needs: ["wrapper-folder", "entry-order", "package-index"],
  mimetype: (stated) => stated.trim(),
  index: {
    paths: ({ marker }) => [marker],
    listings: (text) => xmlListings(text, "file-entry", "full-path"),
  },
};

/** ECMA-376, part 2: the Open Packaging Conventions. */
export const ooxml: Kind = {
  title: "an Office Open XML file",
  readers: "Word, Excel and PowerPoint",
  markers: ["[Content_Types].xml"],
  confirm: (found) => found.has("_rels/.rels"),
  needs: ["wrapper-folder", "package-index"],
  index: {
    paths: ({ marker }) => [marker],
    listings: (text) => urlListings(text, "Override", "PartName", ""),
  },
};

/** IMS Content Packaging 1.1.4, which SCORM 1.2 and 2004 use: the manifest lies at the root of the package. */
export const scorm: Kind = {
  title: "a SCORM course",
  readers: "learning platforms",
  markers: ["imsmanifest.xml"],
  confirm: async (found) => /<(?:[\w.-]+:)?manifest[\s>/]/.test(await found.text(found.marker)),
  needs: ["wrapper-folder", "package-index"],
  index: {
    paths: ({ marker }) => [marker],
    listings: (text, indexPath) => urlListings(text, "file", "href", indexPath),
  },
};
