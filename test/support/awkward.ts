// Small inputs that ask for a great deal of time or memory from a careless reader.
import { deflateRawSync, gzipSync } from "node:zlib";
import { header, plist } from "./apple.js";
import { be16, be32, bytes, zeros } from "./bytes.js";
import { paxXattrs, tar, tarMember } from "./tar.js";
import { pair, zip } from "./zip.js";

/** A fork of about `size` bytes whose `types` all point at one list of 4,096 empty resources. */
export function sharedReferences(size, types) {
  const repeated = (count, ...parts) => Buffer.concat(Array(count).fill(bytes(...parts)));
  const lists = bytes(
    be16(types - 1),
    repeated(types, "abcd", be16(4095, 2 + 8 * types)),
    repeated(4096, be16(1, -1), be32(0, 0)),
  );
  const head = be32(256, size, size - 256, 28 + lists.length);
  return bytes(head, zeros(size - 16), head, zeros(8), be16(28, 28), lists);
}

/** A tar with `data` as `in.zip`, and as the hard links `link-0`, `link-1` and so on. */
export const hardLinked = (data, links) =>
  tar(
    tarMember("in.zip", data),
    ...Array.from({ length: links }, (_, at) => tarMember(`link-${at}`, "", { type: "1", link: "in.zip" })),
  );

/** A white `PICT` of `side` × `side` pixels, which takes a few bytes for each row. `side` is a multiple of 8. */
export function blankPicture(side) {
  const rowBytes = side / 8;
  const runs = times(Math.ceil(rowBytes / 128), (at) => Math.min(128, rowBytes - 128 * at));
  const packed = bytes(...runs.map((length) => [length > 1 ? 257 - length : 0, 0]));
  const row = bytes(rowBytes > 250 ? be16(packed.length) : [packed.length], packed);
  const box = be16(0, 0, side, side);
  const rows = Buffer.concat(Array(side).fill(row));
  return bytes(be16(0), box, [0x11, 0x01, 0x98], be16(rowBytes), box, box, box, be16(0), rows, [0xff]);
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const attributes = (count) => Object.fromEntries(times(count, (at) => [`a${at}`, "x"]));
const withHeader = (parts) => zip(pair("a", header(parts)));
const MIB = 2 ** 20;

/** The benchmark's inputs, by name. `scale` is 1 or 10. */
export const AWKWARD = {
  "large-value.zip": (scale) => withHeader({ xattrs: { "org.example.blob": Buffer.alloc(12 * MIB * scale, 0x80) } }),
  "shared-references.zip": (scale) => withHeader({ fork: sharedReferences(3 * MIB * scale, 250 * scale) }),
  "deep-paths.zip": (scale) => zip(times(10 * scale, (at) => [`${at}/${"d/".repeat(30_000)}file`, "x"])),
  "rival-headers.zip": (scale) => {
    const [data, [name, rival]] = pair("a", header({ xattrs: { x: zeros(50 * MIB) } }));
    return zip([data, ...Array(2 * scale).fill([name, rival, { packed: deflateRawSync(rival) }])]);
  },
  "large-records.tgz": (scale) => {
    // A gzip file may have many members, which spares us a gigabyte of memory.
    const member = gzipSync(tarMember("a", "a", { pax: { "SCHILY.xattr.org.example.blob": zeros(10 * MIB) } }));
    return bytes(...Array(10 * scale).fill(member), gzipSync(tar()));
  },
  "clashing-names.zip": (scale) => zip(times(3000 * scale, (at) => [`doc${`${at}`.padStart(6, "0")}.txt`])),
  "many-attributes.zip": (scale) => withHeader({ xattrs: attributes(6000 * scale) }),
  "many-streams.zip": (scale) =>
    zip([["a", "a"], ...times(6000 * scale, (at) => [`a:com.apple.metadata:${at}`, plist(at), { method: 0 }])]),
  "hard-links.tgz": (scale) => gzipSync(hardLinked(zip(times(1000 * scale, (at) => [`f${at}`])), 300 * scale)),
  "many-records.tgz": (scale) => gzipSync(tar(tarMember("a", "a", { pax: paxXattrs(attributes(3000 * scale)) }))),
};
