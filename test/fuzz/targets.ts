// Each parser that we wrote, with sound inputs to spoil. A target may throw a ZipforkError, and nothing else.
import assert from "node:assert/strict";
import { deflateRawSync, gzipSync, inflateRawSync } from "node:zlib";
import { attempt } from "../../src/base/errors.js";
import { startsWithoutNul } from "../../src/containers/zip/text-peek.js";
import { isRoutineHeader } from "../../src/formats/apple/routine-header.js";
import { decodeXattr } from "../../src/formats/attributes/decode.js";
import { parseBinaryPlist, plistToJson } from "../../src/formats/attributes/plist.js";
import { parseAliasRecord } from "../../src/formats/finder/alias.js";
import { parseBookmark } from "../../src/formats/finder/bookmark.js";
import { parseDsStore } from "../../src/formats/finder/ds-store.js";
import { parseMacExtra } from "../../src/formats/mac-extras.js";
import { parseMetaJson, writeMetaJson } from "../../src/formats/meta-json.js";
import * as portable from "../../src/index.js";
import { parseAppleFile, parseResourceFork, readMetadata, ZipforkError } from "../../src/index.js";
import { LAYOUTS, MERGE_FORMATS } from "../../src/present/for-front-ends.js";
import * as apple from "../support/apple.js";
import { be16, be32, bytes, le16, le32, pascal, resourceFork, zeros } from "../support/bytes.js";
import { junkInTar, junkInZip } from "../support/deep-reader.js";
import { all, audited, planned, shown, stripped, written } from "../support/library.js";
import { aliasRecord, bookmark, dsStore, textClippingResources } from "../support/resources.js";
import { paxXattrs, tar, tarMember } from "../support/tar.js";
import { extra, pair, readZip, SYMLINK, zip } from "../support/zip.js";
import { DISK_TARGETS } from "./disk-targets.js";
import { FONT_TARGETS } from "./font-targets.js";
import { INSTALLER_TARGETS } from "./installer-targets.js";
import { limits } from "./limits.js";
import { OUTSIDE_TARGETS } from "./outside-targets.js";
import { PACKAGE_TARGETS } from "./package-targets.js";
import { REPORT_TARGETS } from "./report-targets.js";
import { RESOURCE_TARGETS } from "./resource-targets.js";
import { SEAL_TARGETS } from "./seal-targets.js";
import { SIDECAR_TARGETS } from "./sidecar-targets.js";

export async function allowingTypedErrors(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ZipforkError)) throw error;
  }
}

async function everyOperation(input, more = {}) {
  const options = { limits, password: "secret", unwrap: true, ...more };
  await shown(input, options);
  const cleaned = await allowingTypedErrors(() => stripped(input, { ...options, force: true, nested: true }));
  await allowingTypedErrors(() => stripped(input, { ...options, only: ["private"], also: ["owner"] }));
  await allowingTypedErrors(() => audited(input, options));
  await allowingTypedErrors(() => written("merge", input, { ...options, format: MERGE_FORMATS[input.length % 4] }));
  await allowingTypedErrors(() =>
    written("extract", input, { ...options, layout: LAYOUTS[input[input.length >> 1] % 9] }),
  );
  await allowingTypedErrors(async () => all(portable.audit(await portable.open(input, options))));
  return cleaned;
}

/** The headers that a reader of the tests' own finds. It is strict, and says nothing of what it cannot parse. */
function junkIn(output, format) {
  try {
    return format === "zip" ? junkInZip(readZip(output)) : junkInTar(output);
  } catch {
    return [];
  }
}

/** What `strip` writes must open, and hold no header unless the plan says that it left something. */
async function archive(input, options = {}) {
  const cleaned = await everyOperation(input, options);
  if (!cleaned || cleaned.plan.draft.archive.format === "file") return;
  // Unknown data after a tar's end is kept, and with no member before it, it is no tar.
  if (cleaned.plan.summary.keptFiles === 0 && cleaned.plan.diagnostics.some(({ code }) => code === "archive.joined"))
    return;
  const { unread, draft } = cleaned.plan;
  if (unread.length === 0) assert.deepEqual(junkIn(cleaned.output, draft.archive.format), []);
  const again = await planned(cleaned.output, { limits, password: "secret" }).catch((error) =>
    assert.fail(`the result does not open: ${error.message}`),
  );
  assert.equal(again.changed, false, "a second run would change it");
}

/** Nearly every change to a tar header would stop at its checksum. */
function withTarChecksums(input) {
  const data = Buffer.from(input);
  for (let at = 0; at + 512 <= data.length; at += 512) {
    if (data.toString("latin1", at + 257, at + 262) !== "ustar") continue;
    const sum = data
      .fill(32, at + 148, at + 156)
      .subarray(at, at + 512)
      .reduce((total, byte) => total + byte);
    data.write(`${sum.toString(8).padStart(6, "0")}\0`, at + 148);
  }
  return input.length % 3 ? data : gzipSync(data);
}

async function header(input) {
  const read = attempt(() => readMetadata(parseAppleFile(input, { lenient: true })));
  if (isRoutineHeader(input)) {
    // Keeping a class takes the header past the fast path, to the guard.
    const { losses } = await planned(zip(pair("a", input, "")), { keep: ["ds-store"] });
    assert.deepEqual([read.problems, read.metadata.resourceFork.length, losses], [[], 0, []]);
  }
  return everyOperation(input);
}

const ENTRIES = [
  ["d/"],
  ...pair("d/é"),
  ...pair("n", apple.CLIPPING, ""),
  ["l", "d", { mode: SYMLINK }],
  ["._l", apple.HEADER, { method: 0 }],
  [".DS_Store", "Bud1"],
];
const ZIPS = [
  zip(ENTRIES),
  zip(
    pair("a").map(([name, data]) => [name, data, { zip64: true }]),
    { zip64: true, prefix: "MZ", comment: "c" },
  ),
  zip([
    ["z.zip", zip(pair("a")), { method: 0 }],
    ["a\\b", "x", { host: 0, descriptor: "bare" }],
    ["64", "x", { method: 9, packed: deflateRawSync("x") }],
  ]),
  zip([
    ["e", zeros(40), { method: 0, flags: 1 }],
    ["f", zeros(40), { method: 99, flags: 1, extras: extra(0x9901, le16(2), "AE", [1], le16(0)) }],
    ...pair("a"),
  ]),
];
/** Deflate64 and AES are slow to set up, so the others get more turns. */
const QUICK_ZIPS = ZIPS.slice(0, 2);
const SPARSE = { "GNU.sparse.major": "1", "GNU.sparse.name": "s", "GNU.sparse.realsize": "9" };
const TARS = [
  tar(
    tarMember("._a", apple.HEADER),
    tarMember("a", "x", { pax: { mtime: "1.5", ...paxXattrs({ [apple.QUARANTINE]: apple.quarantine() }) } }),
  ),
  tar(
    tarMember("L", "long\0", { type: "L" }),
    tarMember(".DS_Store", "Bud1"),
    tarMember("h", "", { type: "1", link: "long" }),
    tarMember("s", `${"1\n4\n1\n".padEnd(512, "\0")}x`, { pax: SPARSE }),
  ),
];
const ALL_ENTRIES = [3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 100, 1].map((id) => [id, zeros(16).fill(id)]);
const PLIST = apple.plist({ a: ["é", 1, true, new Date(0), bytes("data")], long: "x".repeat(20) });
const XATTRS = [
  [apple.QUARANTINE, apple.quarantine("A\\x20\\xc3\\xa9")],
  [apple.TAGS, apple.plist(["Red\n6"])],
  [apple.WHERE_FROMS, "<plist><string>a&amp;</string></plist>"],
  ["com.apple.acl.text", "!#acl 1\nuser:U:ann:501:allow:read\n"],
  ["com.apple.lastuseddate#PS", zeros(16)],
  ["com.apple.macl", zeros(72).fill(1)],
  ["com.apple.decmpfs", zeros(16)],
];
const MAC_EXTRAS = [
  [0x07c8, bytes("JLEE", zeros(32))],
  [0x2605, bytes("ZPIT", pascal("a"), "TEXTttxt")],
  [0x2705, bytes("ZPITTEXTttxt", be16(1, 0))],
  [0x2805, bytes("ZPIT", be16(1, 1))],
  [0x4d63, bytes("dZip", zeros(28), pascal("a"), be32(0))],
  [0x334d, bytes(le32(60), le16(5), "TEXTttxt", zeros(52).fill(1), "a\0b\0")],
  [0x334d, bytes(le32(60), le16(1), "TEXTttxt", le16(8), le32(0), deflateRawSync(zeros(60)))],
];

/** The first byte of the input picks a row, whose key goes to `parse` with the rest. */
const keyed = (rows, parse) => ({
  seeds: rows.map(([, value], at) => bytes([at], value)),
  run: (input) => parse(rows[(input[0] ?? 0) % rows.length][0], input.subarray(1)),
});

function inflateOrNull(packed) {
  try {
    return inflateRawSync(packed);
  } catch {
    return null;
  }
}

export const TARGETS = {
  zip: { seeds: [...ZIPS, ...QUICK_ZIPS, ...QUICK_ZIPS, ...QUICK_ZIPS], run: archive },
  salvage: {
    seeds: [...ZIPS, ...QUICK_ZIPS, ...QUICK_ZIPS].map((one) => one.subarray(0, -30)),
    run: (input) => archive(input, { salvage: true }),
  },
  tar: { seeds: TARS, run: (input) => archive(withTarChecksums(input), { salvage: input.length % 2 === 1 }) },
  apple: {
    seeds: [
      apple.HEADER,
      apple.PRIVATE_HEADER,
      apple.appleFile(ALL_ENTRIES, { littleEndian: true }),
      apple.appleFile(ALL_ENTRIES, { version: 1, filler: "ProDOS" }),
    ],
    run: header,
  },
  macbinary: { seeds: [1, 2, 3].map((version) => apple.macBinary({ version })), run: everyOperation },
  binhex: {
    seeds: [bytes(apple.binHex()), bytes("Mail\n", apple.binHex({ fork: bytes("\x90\x90\x90") }))],
    run: everyOperation,
  },
  "resource-fork": {
    seeds: [apple.BLANK_FORK, resourceFork(textClippingResources().map((one) => ({ ...one, name: "a" })))],
    run: parseResourceFork,
  },
  plist: { seeds: [PLIST], run: (input) => JSON.stringify(plistToJson(parseBinaryPlist(input, limits))) },
  xattrs: keyed(XATTRS, (name, value) => JSON.stringify(decodeXattr({ name, bytes: value }, limits))),
  alias: { seeds: [aliasRecord({ server: "s", user: "u" }), aliasRecord({ version: 3 })], run: parseAliasRecord },
  bookmark: {
    seeds: [bookmark({ mountUrl: "smb://a@b/c" }), bookmark({ aliasFile: true })],
    run: (input) => parseBookmark(input, limits),
  },
  "ds-store": { seeds: [dsStore().subarray(0, 4300)], run: parseDsStore },
  "meta-json": {
    seeds: [writeMetaJson(readMetadata(parseAppleFile(apple.appleFile(ALL_ENTRIES))).metadata, false, limits)],
    run: parseMetaJson,
  },
  "mac-extras": keyed(MAC_EXTRAS, (id, data) => parseMacExtra(id, data, inflateOrNull)),
  "text-peek": {
    seeds: ["", "\0"].map((start) => deflateRawSync(bytes(start, String([...Array(200).keys()])))),
    run(input) {
      // A stream whose first block is its last has no bytes but that block's.
      const plain = input[0] & 1 ? inflateOrNull(input) : null;
      assert(!(startsWithoutNul(input, 0) && plain?.includes(0)));
    },
  },
  ...RESOURCE_TARGETS,
  ...SIDECAR_TARGETS,
  ...FONT_TARGETS,
  ...OUTSIDE_TARGETS,
  ...PACKAGE_TARGETS,
  ...SEAL_TARGETS,
  ...DISK_TARGETS,
  ...INSTALLER_TARGETS,
  ...REPORT_TARGETS,
};
