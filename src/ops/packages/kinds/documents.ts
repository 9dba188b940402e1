import type { Kind } from "../kind.js";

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
  goesByNames: true,
};

/** OpenDocument 1.3, part 2, sections 3.2 and 3.3. */
export const odf: Kind = {
  title: "an OpenDocument file",
  readers: "LibreOffice and ODF validators",
  markers: ["META-INF/manifest.xml"],
  confirm: async (found) => (await found.text("mimetype")).trim().startsWith("application/vnd.oasis.opendocument."),
  needs: ["wrapper-folder", "entry-order", "package-index"],
  mimetype: (stated) => stated.trim(),
  goesByNames: true,
};

/** ECMA-376, part 2: the Open Packaging Conventions. */
export const ooxml: Kind = {
  title: "an Office Open XML file",
  readers: "Word, Excel and PowerPoint",
  markers: ["[Content_Types].xml"],
  confirm: (found) => found.has("_rels/.rels"),
  needs: ["wrapper-folder", "package-index"],
  goesByNames: true,
};

/** IMS Content Packaging 1.1.4, which SCORM 1.2 and 2004 use: the manifest lies at the root of the package. */
export const scorm: Kind = {
  title: "a SCORM course",
  readers: "learning platforms",
  markers: ["imsmanifest.xml"],
  confirm: async (found) => /<(?:[\w.-]+:)?manifest[\s>/]/.test(await found.text(found.marker)),
  needs: ["wrapper-folder", "package-index"],
  goesByNames: true,
};
