// Builders for test inputs. They share no code or constants with src, so that one mistake cannot hide on both sides.

/** Joins strings (a byte for each character), arrays of bytes and buffers. */
export function bytes(...parts) {
  return new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part, "latin1"))));
}

export const utf8 = (text) => new Uint8Array(Buffer.from(text));
export const hex = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"));
export const zeros = (length) => new Uint8Array(length);
export const latin1 = (data) => Buffer.from(data).toString("latin1");

function integers(width, littleEndian) {
  const one = (value) => {
    const digits = BigInt.asUintN(width * 8, BigInt(value)).toString(16);
    const encoded = hex(digits.padStart(width * 2, "0"));
    return littleEndian ? encoded.reverse() : encoded;
  };
  return (...values) => bytes(...values.map(one));
}

export const be16 = integers(2, false);
export const be32 = integers(4, false);
export const be64 = integers(8, false);
export const le16 = integers(2, true);
export const le32 = integers(4, true);
export const le64 = integers(8, true);
export const pascal = (text) => bytes([text.length], text);

/** A resource fork of `{ type, id, data, name?, attributes? }` records. */
export function resourceFork(resources) {
  const types = [...new Set(resources.map(({ type }) => type))];
  let [data, names, typeList, references] = [bytes(), bytes(), be16(types.length - 1), bytes()];
  for (const type of types) {
    const group = resources.filter((resource) => resource.type === type);
    typeList = bytes(typeList, type, be16(group.length - 1, 2 + 8 * types.length + references.length));
    for (const { id, name, attributes = 0, data: body } of group) {
      references = bytes(references, be16(id, name ? names.length : -1), be32(attributes * 2 ** 24 + data.length, 0));
      data = bytes(data, be32(body.length), body);
      if (name) names = bytes(names, pascal(name));
    }
  }
  const lists = bytes(typeList, references);
  const head = be32(256, 256 + data.length, data.length, 28 + lists.length + names.length);
  return bytes(head, zeros(240), data, head, zeros(8), be16(28, 28 + lists.length), lists, names);
}
