import { bytes, utf8, zeros } from "./bytes.js";

const octal = (value, width) => `${value.toString(8).padStart(width - 1, "0")}\0`;

export function tarMember(
  name,
  data = "",
  { type = name.endsWith("/") ? "5" : "0", link = "", pax = null, paxType = "x" } = {},
) {
  const head = zeros(512);
  head.set(utf8(name).subarray(0, 100));
  const numbers = [
    octal(type === "5" ? 0o755 : 0o644, 8),
    octal(501, 8),
    octal(20, 8),
    octal(data.length, 12),
    octal(1_700_000_000, 12),
  ];
  head.set(bytes(...numbers, " ".repeat(8), type, link), 100);
  head.set(bytes("ustar\x0000", "ann".padEnd(32, "\0"), "staff"), 257);
  head.set(
    bytes(
      octal(
        head.reduce((sum, byte) => sum + byte),
        7,
      ),
    ),
    148,
  );
  const records = Object.entries(pax ?? {}).map(([key, value]) => {
    const rest = bytes(" ", key, "=", value, "\n");
    let length = rest.length;
    while (length !== rest.length + `${length}`.length) length++;
    return bytes(`${length}`, rest);
  });
  return bytes(
    pax ? tarMember("PaxHeader/x", bytes(...records), { type: paxType }) : "",
    head,
    data,
    zeros(-data.length & 511),
  );
}

export const tar = (...members) => bytes(...members, zeros(1024));

/** Each attribute twice, as libarchive writes it. */
export const paxXattrs = (xattrs) =>
  Object.fromEntries(
    Object.entries(xattrs).flatMap(([name, value]) => [
      [`LIBARCHIVE.xattr.${name}`, Buffer.from(bytes(value)).toString("base64").replaceAll("=", "")],
      [`SCHILY.xattr.${name}`, value],
    ]),
  );
