// Every attribute that we decode from the corpus's headers, beside what ExifTool reads from the same bytes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { expect } from "vitest";
import { tree, workspace } from "../support/cli.js";
import { shown } from "../support/library.js";
import { CORPUS, testWith } from "../support/tools.js";

const MACOS_HEADER = Buffer.from("\0\x05\x16\x07\0\x02\0\0Mac OS X        \0\x02", "latin1");
const LABELS = [null, "gray", "green", "purple", "blue", "yellow", "red", "orange"];
const FLAG_NAMES = {
  1: "downloaded",
  2: "sandboxed",
  4: "hard",
  64: "user-approved",
  128: "translocate",
  256: "do-not-translocate",
};

/** ExifTool reads only the headers that macOS wrote. Their forks are left off, since a font in one makes it crash. */
function corpusHeaders({ tool, folder }) {
  for (const [at, name] of ["zip", "tar"].flatMap((kind) => tree(join(CORPUS, kind), `${kind}/`)).entries()) {
    tool("mkdir", [`${at}`]);
    if (name.startsWith("zip")) tool("unzip", ["-qo", "-P", "", join(CORPUS, name), "*._*", "-d", `${at}`]);
    else tool("tar", ["-xf", join(CORPUS, name), "-C", `${at}`]);
  }
  tool("chmod", ["-R", "u+rwX", "."]);
  const found = tool("find", [folder, join(CORPUS, "double"), "-type", "f", "-name", "._*", "-print0"]);
  const paths = found.bytes.toString("latin1").split("\0").filter(Boolean);
  const headers = paths
    .map((path) => readFileSync(Buffer.from(path, "latin1")))
    .filter((header) => header.subarray(0, 26).equals(MACOS_HEADER) && header.toString("latin1", 84, 88) === "ATTR")
    .map((header) => header.fill(0, 46, 50).subarray(0, header.readUInt32BE(42)));
  return [...new Map(headers.map((header) => [header.toString("hex"), header])).values()];
}

/** The name that ExifTool gives an attribute, in lower case and with no punctuation. */
function tagName(name) {
  const short = name
    .replace(/^com\.apple\.(metadata:_?k)?/, "")
    .replace(/^MDLabel_.*|#.*/, (part) => (part[0] === "#" ? "" : "MDLabel"));
  return `xattr${short.replace(/[^a-z0-9]/gi, "").toLowerCase()}`;
}

const bytesOf = (text) =>
  String(text).startsWith("base64:") ? Buffer.from(text.slice(7), "base64") : Buffer.from(String(text));
const timeOf = (text) => `${text.slice(0, 19).replace(/^(\d+):(\d+):(\d+) /, "$1-$2-$3T")}Z`;
const toSecond = (time) => time.replace(/\.\d+/, "");

function quarantineOf(theirs) {
  const [rawFlags, seconds, agent, eventId] = `${bytesOf(theirs)}`.replace(/^q\/|\0$/g, "").split(";");
  return {
    rawFlags,
    flags: Object.entries(FLAG_NAMES).flatMap(([bit, name]) => (Number(`0x${rawFlags}`) & Number(bit) ? name : [])),
    time: Number(`0x${seconds}`) ? toSecond(new Date(Number(`0x${seconds}`) * 1000).toISOString()) : null,
    agent: decodeURIComponent(agent.replaceAll("\\x", "%")) || null,
    eventId: eventId || null,
  };
}

/** For each tag, our reading and ExifTool's in one form. ExifTool leaves some as bytes, which are decoded here. */
const COMPARISONS = {
  xattrquarantine: ({ value }, theirs) => [value, quarantineOf(theirs)],
  xattrlastuseddate: ({ value }, theirs) => [toSecond(value), timeOf(theirs)],
  xattrmditemdownloadeddate: ({ value }, theirs) => [value.map(toSecond), theirs.map(timeOf)],
  xattrmditemusertags: ({ value }, theirs) => [
    value,
    theirs.map((tag) => tag.split("\n")).map(([name, label]) => ({ name, color: LABELS[label] ?? null })),
  ],
  // ExifTool 12 has true and false the wrong way round, so only the kind of value is compared.
  xattrmditemisscreencapture: ({ value }, theirs) => [typeof value, typeof theirs],
  xattrcomdropboxattributes: ({ unpacked }, theirs) => [unpacked, JSON.parse(`${inflateSync(bytesOf(theirs))}`)],
  xattrmacl: ({ value }, theirs) => [
    value.map((id) => id.replaceAll("-", "").toLowerCase()),
    [
      ...bytesOf(theirs)
        .toString("hex")
        .matchAll(/....(.{32})/g),
    ]
      .map(([, id]) => id)
      .filter((id) => /[^0]/.test(id)),
  ],
  xattracltext: ({ value }, theirs) => [
    value.map(({ kind, uuid, name, id, effect, rights }) => [kind, uuid, name, id, effect, rights].join(":")),
    `${bytesOf(theirs)}`.split("\n").slice(1, -1),
  ],
  // ExifTool makes a tag of each key of a dictionary.
  xattrlaunchservicesopenwith: ({ value }, _, tags) => [
    value,
    { version: tags.version, path: tags.path, bundleidentifier: tags.bundleidentifier },
  ],
};

function plainComparison({ value, base64 }, theirs) {
  if (value === null) return [base64, bytesOf(theirs).toString("base64")];
  return [value, typeof value === "string" ? `${bytesOf(theirs)}`.replace(/\0$/, "") : theirs];
}

testWith(
  "corpus",
  "exiftool",
  "unzip",
  "tar",
)("ExifTool reads the same from every header in the corpus", async () => {
  const space = workspace();
  const headers = corpusHeaders(space);
  for (const [at, header] of headers.entries()) space.write(`._${at}`, header);
  const names = headers.map((_, at) => `._${at}`);
  // It gives a quarantine value that ends in a NUL only when that is asked for by name.
  const options = ["-j", "-b", "-n", "-XAttrQuarantine", "-MacOS:all"];
  const readings = JSON.parse(
    space.tool("exiftool", [...options, ...names], { env: { ...process.env, TZ: "UTC" } }).out,
  );
  const compared = new Set();
  for (const [at, header] of headers.entries()) {
    const tags = Object.fromEntries(Object.entries(readings[at]).map(([tag, value]) => [tag.toLowerCase(), value]));
    const { xattrs } = (await shown(header)).records[0];
    const ourTags = xattrs.map(({ name }) => tagName(name));
    // These two are no attributes to us, but the Finder Info and the fork.
    const theirTags = Object.keys(tags).filter((tag) => /^xattr(?!finderinfo|resourcefork)/.test(tag));
    expect(ourTags).toEqual(expect.arrayContaining(theirTags));
    for (const [index, tag] of ourTags.entries()) {
      const [ours, theirs] = (COMPARISONS[tag] ?? plainComparison)(xattrs[index], tags[tag], tags);
      expect(ours, `${tag} in header ${at}`).toEqual(theirs);
      compared.add(tag);
    }
  }
  expect([...compared]).toEqual(expect.arrayContaining([...Object.keys(COMPARISONS), "xattrmditemwherefroms"]));
});
