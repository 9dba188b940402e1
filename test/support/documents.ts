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

export function sampleDocuments() {
  return [
    movie(),
    movie({ moov: compressedIndex(atom("moov", track(), track({ references: [0] }))) }),
    soundDesigner(),
    styledText(),
    { fileType: "PICT", data: bytes(zeros(512), picture()), resources: [] },
  ];
}
