// Finds bytes at any depth of an input, by the formats' own notes. It shares no code with src.
import { constants, gunzipSync, inflateRawSync } from "node:zlib";

const LENIENT = { finishFlush: constants.Z_SYNC_FLUSH };
const BINHEX_DIGITS = "!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function* placesOf(file, signature) {
  for (let at = file.indexOf(signature, 0, "latin1"); at >= 0; at = file.indexOf(signature, at + 1, "latin1")) yield at;
}

function orNothing(decode) {
  try {
    return [decode()];
  } catch {
    return [];
  }
}

/** It goes by local headers, so it also sees entries that no directory lists. */
function* zipEntries(file) {
  for (const at of placesOf(file, "PK\x03\x04")) {
    if (at + 30 > file.length) continue;
    const nameEnd = at + 30 + file.readUInt16LE(at + 26);
    const data = file.subarray(nameEnd + file.readUInt16LE(at + 28));
    const name = file.toString("utf8", at + 30, nameEnd);
    const isDeflated = file.readUInt16LE(at + 8) === 8;
    yield { name, isDeflated, read: () => (isDeflated ? inflateRawSync(data, LENIENT) : data) };
  }
}

function fromBinHex(text) {
  const digits = [...text.replace(/\s/g, "")].map((digit) => BASE64_DIGITS[BINHEX_DIGITS.indexOf(digit)]);
  const packed = Buffer.from(digits.join(""), "base64");
  const plain = [];
  for (let at = 0; at < packed.length; at++) {
    if (packed[at] !== 0x90) plain.push(packed[at]);
    else if (packed[++at] === 0) plain.push(0x90);
    else plain.push(...Array(packed[at] - 1 || 0).fill(plain.at(-1)));
  }
  return Buffer.from(plain);
}

/** What is encoded in the file. What is stored as it is, as in a tar, AppleSingle or MacBinary, shows without this. */
function decodedParts(file) {
  const text = file.toString("latin1");
  return [
    ...[...zipEntries(file)].flatMap(({ isDeflated, read }) => (isDeflated ? orNothing(read) : [])),
    ...[...placesOf(file, "\x1f\x8b\x08\0")].flatMap((at) =>
      orNothing(() => inflateRawSync(file.subarray(at + 10), LENIENT)),
    ),
    ...[...text.matchAll(/BinHex 4\.0\)\s*:([^:]*)/g)].flatMap(([, body]) => orNothing(() => fromBinHex(body))),
    ...[...text.matchAll(/LIBARCHIVE\.xattr\.[^=]*=(.*)\n/g)].map(([, value]) => Buffer.from(value, "base64")),
  ];
}

/** Whether `wanted` is anywhere in the input, however deep. */
export function holdsBytes(input, wanted) {
  const file = Buffer.from(input);
  return file.includes(wanted, 0, "latin1") || decodedParts(file).some((part) => holdsBytes(part, wanted));
}

function* tarMembers(file) {
  for (let at = 0; at + 512 <= file.length && file.subarray(at, at + 512).some(Boolean); ) {
    const field = (start, length) => file.toString("latin1", at + start, at + start + length).replace(/\0.*/s, "");
    const size = /[1-6]/.test(field(156, 1)) ? 0 : Number.parseInt(field(124, 12), 8) || 0;
    yield { name: field(0, 100), type: field(156, 1), data: file.subarray(at + 512, at + 512 + size) };
    at += 512 + Math.ceil(size / 512) * 512;
  }
}

const isAppleDouble = (data) => data.length >= 4 && data.readUInt32BE(0) === 0x00051607;

/** The headers, `.DS_Store` files and Apple's pax records in a tar or tar.gz. */
export function junkInTar(input) {
  const file = Buffer.from(input[0] === 0x1f && input[1] === 0x8b ? gunzipSync(input) : input);
  return [...tarMembers(file)]
    .filter(({ name, type, data }) =>
      /[xXg]/.test(type)
        ? /(SCHILY|LIBARCHIVE)\.xattr\.com\.apple\.quarantine=/.test(data.toString("latin1"))
        : /^[07]?$/.test(type) && /(^|\/)\._[^/]*$/.test(name) && isAppleDouble(data),
    )
    .map(({ name }) => name);
}

/** The AppleDouble headers among the entries of a ZIP that `readZip` has read. */
export function junkInZip(entries) {
  return entries
    .filter(({ name, central }) => /(^|\/)\._[^/\\]*$/.test(name) && central.readUInt16LE(40) >> 12 !== 0o12)
    .filter(({ read }) => orNothing(() => Buffer.from(read())).some(isAppleDouble))
    .map(({ name }) => name);
}
