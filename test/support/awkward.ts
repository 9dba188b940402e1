// Small inputs that ask for a great deal of time or memory from a careless reader.

import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import { CLIPPING, header, plist } from "./apple.js";
import { be16, be32, bytes, resourceFork, utf8, zeros } from "./bytes.js";
import { resource } from "./resources.js";
import { sparseMember } from "./sparse.js";
import { paxXattrs, tar, tarMember } from "./tar.js";
import { pair, SYMLINK, zip } from "./zip.js";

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
const forked = (name, resources) => pair(name, header({ fork: resourceFork(resources) }), "");

function sameForks(count, fork) {
  const head = header({ fork });
  return gzipSync(tar(...times(count, (at) => bytes(tarMember(`._f${at}`, head), tarMember(`f${at}`)))));
}

function repeatedHeader(count, parts) {
  const head = header(parts);
  const stated = { method: 8, packed: deflateRawSync(head), size: head.length, crc: crc32(head) };
  return zip(
    times(count, (at) => [
      [`a${at}`, "x"],
      [`__MACOSX/._a${at}`, "", stated],
    ]).flat(),
  );
}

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
  "sparse.tar": (scale) => tar(sparseMember("a", 400 * MIB * scale, [[400 * MIB * scale - 1, "x"]])),
  "linked-copies.tgz": (scale) => gzipSync(hardLinked(zeros(MIB), 200 * scale)),
  "linked-forks.tgz": (scale) =>
    gzipSync(hardLinked(zip(times(50, (at) => pair(`c${at}`, CLIPPING, "")).flat()), 100 * scale)),
  "large-pictures.zip": (scale) =>
    zip(
      forked(
        "a",
        times(3 * scale, (id) => resource("PICT", id, blankPicture(8000))),
      ),
    ),
  "many-drawings.tgz": (scale) => {
    const [frameRect, frameSameRect] = [0x30, 0x38];
    const box = be16(0, 0, 9, 9);
    const drawing = bytes(be16(0), box, [0x11, 0x01, frameRect], box, Buffer.alloc(200_000, frameSameRect), [0xff]);
    return sameForks(10 * scale, resourceFork([resource("PICT", 1, drawing)]));
  },
  "many-resources.tgz": (scale) => sameForks(10 * scale, sharedReferences(2 ** 12, 1)),
  "large-texts.zip": (scale) =>
    zip(
      times(scale, (at) =>
        forked(`a${at}`, [resource("RTF ", 1, bytes("{\\rtf", Buffer.alloc(3 * MIB, 0xe9)))]),
      ).flat(),
    ),
  "large-values.zip": (scale) =>
    repeatedHeader(30 * scale, { xattrs: { "org.example.text": Buffer.alloc(3 * MIB, "a") } }),
  "large-headers.zip": (scale) =>
    repeatedHeader(scale, { xattrs: { "org.example.text": Buffer.alloc(120 * MIB, "a") } }),
  "nested-bomb.zip": (scale) => {
    const layer = (data) => zip(times(10, (at) => [`${at}.zip`, data, { method: 0 }]));
    const inner = layer(layer(zip([["zeros", zeros(10 * MIB)]])));
    return zip([["a.zip", zip(times(scale, (at) => [`${at}.zip`, inner]))]]);
  },
  "deep-link-targets.zip": (scale) => {
    const target = utf8(
      Array(100 * scale)
        .fill("e\u0301")
        .join("/"),
    );
    const links = times(2, (at) => [`link${at}`, target, { mode: SYMLINK }]);
    return zip([["X.app/Contents/_CodeSignature/CodeResources", "x"], ...links]);
  },
  "many-records.tgz": (scale) => gzipSync(tar(tarMember("a", "a", { pax: paxXattrs(attributes(3000 * scale)) }))),
};
