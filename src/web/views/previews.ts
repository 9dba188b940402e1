import type { PreviewFile } from "../../index.js";
import { formatSize } from "../../present/words.js";
import { element, lines } from "../dom.js";

const SENTENCE = "The quick brown fox jumps over the lazy dog";
const LONGEST_TEXT = 4000;

/** The previews of one item. They hold addresses and fonts until they are released. */
export class Previews {
  private readonly urls: string[] = [];
  private readonly fonts: FontFace[] = [];

  release(): void {
    for (const url of this.urls.splice(0)) URL.revokeObjectURL(url);
    for (const font of this.fonts.splice(0)) document.fonts.delete(font);
  }

  private urlOf(bytes: Uint8Array, type: string): string {
    const url = URL.createObjectURL(new Blob([bytes as BlobPart], { type }));
    this.urls.push(url);
    return url;
  }

  private outlineFont(bytes: Uint8Array): HTMLElement {
    const sample = element("p", { className: "specimen" }, SENTENCE);
    const font = new FontFace(`preview-${this.fonts.length}`, bytes.buffer as ArrayBuffer);
    this.fonts.push(font);
    document.fonts.add(font);
    sample.style.fontFamily = font.family;
    font.loaded.catch(() =>
      sample.replaceWith(note("This browser refuses to draw the font, which may still install.")),
    );
    return sample;
  }

  private body({ name, kind, mediaType, bytes, specimen }: PreviewFile): HTMLElement | null {
    if (specimen)
      return element(
        "p",
        { className: "specimen" },
        element("img", { src: this.urlOf(specimen, "image/png"), alt: "A line of text in the font" }),
      );
    if (/^image\/(png|jpeg|gif|svg\+xml)$/.test(mediaType))
      return element("img", { src: this.urlOf(bytes, mediaType), alt: `Preview of ${name}` });
    if (mediaType === "audio/wav")
      return element("audio", { src: this.urlOf(bytes, mediaType), controls: true, ariaLabel: name });
    if (mediaType.startsWith("font/")) return this.outlineFont(bytes);
    if (kind === "font") return note("Browsers cannot draw PostScript Type 1 fonts.");
    if (!mediaType.startsWith("text/plain") && kind !== "link") return null;
    return lines(
      `${new TextDecoder().decode(bytes.subarray(0, LONGEST_TEXT))}${bytes.length > LONGEST_TEXT ? "…" : ""}`
        .trimEnd()
        .split(/\r?\n/),
    );
  }

  private link({ name, bytes }: PreviewFile): HTMLElement {
    return element("a", { href: this.urlOf(bytes, "application/octet-stream"), download: name }, name);
  }

  /** A figure for each file that can be shown, and a bare link for each of the others. */
  gallery(files: readonly PreviewFile[]): HTMLElement[] {
    const [figures, others] = [element("div", { className: "previews" }), element("p", { className: "others small" })];
    for (const file of files) {
      const body = this.body(file);
      const size = element("span", { className: "soft" }, formatSize(file.bytes.length));
      if (!body) others.append(this.link(file), " ");
      else
        figures.append(
          element(
            "figure",
            { className: file.kind },
            body,
            element("figcaption", { className: "small" }, this.link(file), " ", size),
          ),
        );
    }
    return [figures, others].filter((part) => part.hasChildNodes());
  }
}

function note(text: string): HTMLElement {
  return element("p", { className: "soft small" }, text);
}
