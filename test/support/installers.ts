// cpio, ar and xar archives and the packages made of them, built from the formats' descriptions.
import { createHash } from "node:crypto";
import { deflateSync, gzipSync } from "node:zlib";
import { be16, be32, be64, bytes, latin1, le16, utf8, zeros } from "./bytes.js";
import { tar, tarMember } from "./tar.js";

const MODIFIED = 1_700_000_000;
export const digest = (style, data) => createHash(style).update(bytes(data)).digest("hex");

const padded = (data, unit) => bytes(data, zeros(-data.length & (unit - 1)));

function cpioMember(form, [name, text = "", { mode = 0o100644, inode, links = 1 } = {}], number) {
  const [path, data, ino] = [bytes(utf8(name), [0]), bytes(text), inode ?? number + 100];
  if (form === "odc") {
    const octal = (width) => (value) => value.toString(8).padStart(width, "0");
    const short = [1, ino, mode, 501, 20, links, 0].map(octal(6));
    return bytes("070707", ...short, octal(11)(MODIFIED), octal(6)(path.length), octal(11)(data.length), path, data);
  }
  if (form === "newc" || form === "crc") {
    const sum = form === "crc" ? data.reduce((total, byte) => total + byte, 0) : 0;
    const fields = [ino, mode, 501, 20, links, MODIFIED, data.length, 1, 0, 0, 0, path.length, sum];
    const header = fields.map((value) => value.toString(16).padStart(8, "0"));
    return bytes(padded(bytes(form === "crc" ? "070702" : "070701", ...header, path), 4), padded(data, 4));
  }
  const halves = (value) => [value >>> 16, value & 0xffff];
  const words = [0o070707, 1, ino, mode, 501, 20, links, 0, ...halves(MODIFIED), path.length, ...halves(data.length)];
  return bytes((form === "binary" ? le16 : be16)(...words), padded(path, 2), padded(data, 2));
}

export const CPIO_FORMS = ["odc", "newc", "crc", "binary", "big-endian binary"];

/** Each member is `[name, data, { mode, inode, links }]`. */
export const cpio = (members, form = "odc") =>
  padded(bytes(...[...members, ["TRAILER!!!", "", { mode: 0 }]].map((one, at) => cpioMember(form, one, at))), 512);

/** Each member is `[name, data]`, with the name as the header has it. */
export function ar(members) {
  const member = ([name, text]) => {
    const data = bytes(text);
    const header = `${name.padEnd(16)}${MODIFIED}  501   20    100644  ${`${data.length}`.padEnd(10)}\`\n`;
    return bytes(header, data, data.length % 2 ? "\n" : "");
  };
  return bytes("!<arch>\n", ...members.map(member));
}

/** `files` are `[path, data]`, all of which md5sums lists. `pack` is `[extension, compress]`. */
export function deb(name, files, { pack: [extension, compress] = [".gz", gzipSync], control = {}, more = [] } = {}) {
  const plain = files.filter(([path]) => !path.endsWith("/"));
  const controls = {
    control: `Package: ${name}\nVersion: 1.0\nArchitecture: all\nMaintainer: A <a@example.com>\nDescription: demo\n`,
    md5sums: plain.map(([path, data]) => `${digest("md5", data)}  ${path}\n`).join(""),
    ...control,
  };
  const packed = (members) => compress(tar(...members.map(([path, data]) => tarMember(`./${path}`, data))));
  return ar([
    ["debian-binary", "2.0\n"],
    [`control.tar${extension}`, packed(Object.entries(controls))],
    [`data.tar${extension}`, packed(files)],
    ...more,
  ]);
}

/** A xar around this table of contents, which has a SHA-1 at the start of the heap. */
export function xarAround(toc, heap) {
  const packed = deflateSync(bytes(toc));
  const sum = Buffer.from(digest("sha1", packed), "hex");
  return bytes("xar!", be16(28, 1), be64(packed.length, bytes(toc).length), be32(1), packed, sum, heap);
}

/** Each file is `{ name, data, xattrs, files, xml }`. `xml` takes the place of its type. */
export function xarParts(top) {
  const heap = [];
  let [offset, id] = [20, 0];
  const stored = (text) => {
    const [data, at] = [bytes(text), offset];
    const packed = deflateSync(data);
    heap.push(packed);
    offset += packed.length;
    return `<offset>${at}</offset><length>${packed.length}</length><size>${data.length}</size>
      <encoding style="application/x-gzip"/><archived-checksum style="sha1">${digest("sha1", packed)}</archived-checksum>
      <extracted-checksum style="sha1">${digest("sha1", data)}</extracted-checksum>`;
  };
  const file = ({ name, data, xattrs = {}, files, xml = `<type>${files ? "directory" : "file"}</type>` }) =>
    `<file id="${++id}"><name>${name}</name>${xml}<mode>0755</mode><user>ann</user><uid>501</uid>
      <mtime>2023-11-14T22:13:20Z</mtime>${data === undefined ? "" : `<data>${stored(data)}</data>`}
      ${Object.entries(xattrs)
        .map(([key, value]) => `<ea>${stored(value)}<name>${key}</name></ea>`)
        .join("")}
      ${(files ?? []).map(file).join("")}</file>`;
  const checksum = '<checksum style="sha1"><offset>0</offset><size>20</size></checksum>';
  const toc = `<?xml version="1.0" encoding="UTF-8"?><xar><toc>${checksum}${top.map(file).join("")}</toc></xar>`;
  return [latin1(utf8(toc)), bytes(...heap)];
}

export const xar = (files) => xarAround(...xarParts(files));

/** Each block is `[plain, stored]`. */
export const pbzx = (blocks) =>
  bytes(
    "pbzx",
    be64(2 ** 24),
    ...blocks.map(([plain, stored = plain]) => bytes(be64(plain.length, stored.length), stored)),
  );

/** The files of a component package. */
export const component = (payload, more = []) => [
  { name: "PackageInfo", data: '<pkg-info identifier="com.example.tool"/>' },
  { name: "Payload", data: payload },
  ...more,
];
