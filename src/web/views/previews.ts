import { formatSize, type PreviewFile } from "../../present/for-front-ends.js";
import { element, fill, lines } from "../dom.js";

const SENTENCE = "The quick brown fox jumps over the lazy dog";
const LONGEST_TEXT = 4000;

const LATIN = Array.from({ length: 94 }, (_, at) => String.fromCharCode(33 + at));

/** Text that the font has the letters for, since a browser would draw the others in another font. */
function sampleTextFor(family: string): string {
  const canvas = element("canvas", {}).getContext("2d") as CanvasRenderingContext2D;
  const widthIn = (fallback: string, text: string): number =>
    Object.assign(canvas, { font: `100px ${family}, ${fallback}` }).measureText(text).width;
  const hasLetters = (text: string): boolean =>
    [...text.replaceAll(" ", "")].every((one) => widthIn("serif", one) === widthIn("monospace", one));
  const whole = [SENTENCE, SENTENCE.toUpperCase()].find(hasLetters);
  return whole ?? (LATIN.filter(hasLetters).join("") || "(The font has no Latin letters.)");
}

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
    font.loaded.then(
      () => fill(sample, sampleTextFor(font.family)),
      () => sample.replaceWith(note("This browser refuses to draw the font, which may still install.")),
    );
    return sample;
  }

  private body({ name, kind, mediaType, bytes, specimen, companion }: PreviewFile): HTMLElement | null {
    if (specimen)
      return element(
        "p",
        { className: "specimen", tabIndex: 0 },
        element("img", { src: this.urlOf(specimen, "image/png"), alt: "A line of text in the font" }),
      );
    if (/^image\/(png|jpeg|gif|svg\+xml)$/.test(mediaType))
      return element("img", { src: this.urlOf(bytes, mediaType), alt: `Preview of ${name}` });
    if (mediaType === "audio/wav")
      return element("audio", { src: this.urlOf(bytes, mediaType), controls: true, ariaLabel: name });
    if (mediaType.startsWith("video/")) return this.movie(name, bytes);
    if (mediaType.startsWith("font/")) return this.outlineFont(bytes);
    if (kind === "font") return companion ? null : note("Browsers cannot draw this kind of font.");
    if (!/^text\/(plain|html)/.test(mediaType) && kind !== "link") return null;
    const source = new TextDecoder().decode(bytes);
    const text = mediaType.startsWith("text/html") ? textOfPage(source) : source;
    const start = `${text.slice(0, LONGEST_TEXT)}${text.length > LONGEST_TEXT ? "…" : ""}`;
    return Object.assign(lines(start.trim().split(/\r?\n/)), { tabIndex: 0 });
  }

  /** QuickTime's container is that of MP4, under which name more browsers will try it. */
  private movie(name: string, bytes: Uint8Array): HTMLElement {
    const video = element("video", { src: this.urlOf(bytes, "video/mp4"), controls: true, ariaLabel: name });
    video.addEventListener("error", () =>
      video.replaceWith(note("This browser cannot play the movie. Save it, and open it in a player such as VLC.")),
    );
    return video;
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

/** The parser runs and loads nothing. */
function textOfPage(source: string): string {
  return new DOMParser().parseFromString(source, "text/html").body.textContent ?? "";
}

function note(text: string): HTMLElement {
  return element("p", { className: "soft small" }, text);
}
