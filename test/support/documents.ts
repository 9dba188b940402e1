// Builders of files that need both forks. Each gives `{ fileType, data, resources }`.
import { deflateSync } from "node:zlib";
import { header } from "./apple.js";
import { be16, be32, bytes, hex, pascal, resourceFork, zeros } from "./bytes.js";
import { picture, resource } from "./resources.js";
import { pair, zip } from "./zip.js";

/** A ZIP with the document in it, as Finder would write it. */
export function zipped(name, { fileType, data, resources }) {
  const finder = bytes(fileType ?? zeros(4), zeros(28));
  return zip(pair(name, header({ fork: resourceFork(resources), finder }), data));
}

export const atom = (type, ...parts) => bytes(be32(8 + bytes(...parts).length), type, ...parts);

/** A track with only what says where its media is. `references` has a 1 for this file and a 0 for another. */
export function track({ offsets = [0, 2], references = [1] } = {}) {
  const dref = atom("dref", be32(0, references.length), ...references.map((flags) => atom("alis", be32(flags))));
  return atom(
    "trak",
    atom("mdia", atom("minf", atom("dinf", dref), atom("stbl", atom("stco", be32(0, offsets.length, ...offsets))))),
  );
}

export function compressedIndex(moov) {
  return atom("moov", atom("cmov", atom("dcom", "zlib"), atom("cmvd", be32(moov.length), deflateSync(moov))));
}

export function movie({ moov = atom("moov", track()), data = bytes("media") } = {}) {
  return { fileType: "MooV", data, resources: [resource("moov", 128, moov)] };
}

export function soundDesigner({ format = ["2", "48000.0000", "2"], data = hex("1234 8001"), fileType = "Sd2f" } = {}) {
  return { fileType, data, resources: format.map((text, index) => resource("STR ", 1000 + index, pascal(text))) };
}

/** A run is `{ start, font, face, size, colour }`, with lines 16 high. */
export function styledText({
  text = "Plain bold\r\xca\r\rEnd",
  runs = [{}, { start: 6, face: 1 }],
  pictures = [picture()],
} = {}) {
  const run = ({ start = 0, font = 3, face = 0, size = 12, colour = [0, 0, 0] }) =>
    bytes(be32(start), be16(16, 12, font), [face, 0], be16(size, ...colour));
  const styles = resource("styl", 128, bytes(be16(runs.length), ...runs.map(run)));
  return {
    fileType: "TEXT",
    data: bytes(text),
    resources: [styles, ...pictures.map((data, index) => resource("PICT", 1000 + index, data))],
  };
}

/** The left half is black. */
export function painting({ rows = 720, fileType = "PNTG" } = {}) {
  return { fileType, data: bytes(be32(2), zeros(508), hex("ddff dd00".repeat(rows))), resources: [] };
}

/** `url` is ASCII, and 15 to 200 characters long. */
export function location(form, url = "https://example.com/?a=1&b=2") {
  const xml = `<?xml version="1.0"?>\r\n<plist version="1.0"><dict>\r\n\t<key>URL</key>\r\n\t<string>${url.replaceAll("&", "&amp;")}</string></dict></plist>`;
  const objects = bytes("bplist00", hex("d10102 53"), "URL", [0x5f, 0x10, url.length], url);
  const binary = bytes(objects, [8, 11, 15], zeros(6), [1, 1], be32(0, 3, 0, 0, 0, objects.length));
  return { fileType: "ilht", data: form === "xml" ? bytes(xml) : binary, resources: [] };
}

/** A menu, a list of items, a dialog, a window and a control. */
export function interfaceResources() {
  const item = (type, text) => bytes(zeros(12), [type], pascal(text), zeros(text.length % 2));
  const command = (text, key) => bytes(pascal(text), [0, key, 0, 0]);
  const commands = [command("Open\xc9", 0x4f), command("-", 0), command("Recent", 0x1b)];
  return [
    resource("MENU", 128, bytes(be16(128), zeros(12), pascal("File"), ...commands, [0])),
    resource(
      "DITL",
      128,
      bytes(be16(3), item(4, "Yes"), item(0xa0, "AB"), item(0x80, ""), item(0x88, "Caf\x8e?\rSure?")),
    ),
    resource("DLOG", 128, bytes(zeros(20), pascal("Ask"))),
    resource("WIND", 128, bytes(zeros(18), pascal("Untitled"))),
    resource("CNTL", 128, bytes(zeros(22), pascal("Size:"))),
  ];
}

export function sampleDocuments() {
  return [
    movie(),
    movie({ moov: compressedIndex(atom("moov", track(), track({ references: [0] }))) }),
    soundDesigner(),
    styledText(),
    { fileType: "PICT", data: bytes(zeros(512), picture()), resources: [] },
    painting({ rows: 9 }),
    location("xml"),
    location("binary"),
    { fileType: "TEXT", data: bytes("Caf\x8e\r"), resources: [] },
  ];
}
