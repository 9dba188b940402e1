// Generated inputs: something is planted in a file, and that file is wrapped in layers of every kind.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { appleFile, binHex, finderEntry, finderInfo, macBinary } from "./apple.js";
import { be32, bytes } from "./bytes.js";
import { tar, tarMember } from "./tar.js";
import { pair, zip } from "./zip.js";

export const appleSingle = ({ data = bytes(), xattrs = {}, fork = bytes() }) =>
  appleFile([
    [9, finderEntry(finderInfo("TEXTttxt"), xattrs)],
    [2, fork],
    [1, bytes(data)],
  ]);

/** A format that zipfork does not know. It records the length of what it holds, and more follows that. */
export const inHost = (inner, after = "the rest of the host") => bytes("HOST", be32(inner.length), inner, after);

/** What follows the inner file, as a reader of the host finds it. */
export const afterInner = (host) => host.subarray(8 + Buffer.from(host).readUInt32BE(4));

export const asTar = (entries) => tar(...entries.map(([name, data = ""]) => tarMember(name, data)));

const NO_FORK = bytes();

const LAYERS = {
  zip: (inner) => zip([["inner.zip", inner]]),
  "stored, under a plain name": (inner) => zip([["data", inner, { method: 0 }]]),
  "Finder's ZIP": (inner) => zip(pair("folder/inner", undefined, inner)),
  "self-extractor": (inner) => zip([["inner", inner]], { prefix: "#!/bin/sh\nexit\n" }),
  "after a picture": (inner) => zip([["inner", inner]], { prefix: "GIF89a\0\0" }),
  "in a host": (inner) => inHost(zip(pair("inner", undefined, inner))),
  "joined, first": (inner) => bytes(zip([["inner", inner]]), zip(pair("other"))),
  "cut short": (inner) =>
    zip([...pair("first"), ["inner", inner], ["last", "x".repeat(99), { method: 0 }]]).subarray(0, -400),
  tar: (inner) => tar(tarMember("inner", inner)),
  "tar.gz": (inner) => gzipSync(tar(tarMember("inner", inner))),
  "after a tar's end": (inner) => bytes(asTar(pair("a")), inner),
  gzip: (inner) => gzipSync(inner),
  MacBinary: (inner) => macBinary({ data: inner, fork: NO_FORK }),
  BinHex: (inner) => bytes(binHex({ data: inner, fork: NO_FORK })),
  "BinHex after a long mail": (inner) => bytes("Dear reader,\n".repeat(100), binHex({ data: inner, fork: NO_FORK })),
  AppleSingle: (inner) => appleFile([[1, inner]]),
};

/** `plants` maps a name to a function that makes the innermost input. Gives `{ names, input }`. */
export function layered(plants) {
  const layerNames = fc.array(fc.constantFrom(...Object.keys(LAYERS)), { maxLength: 3 });
  return fc.tuple(fc.constantFrom(...Object.keys(plants)), layerNames).map(([plant, layers]) => ({
    names: [plant, ...layers],
    build: () => bytes(layers.reduce((inner, name) => bytes(LAYERS[name](inner)), bytes(plants[plant]()))),
  }));
}
