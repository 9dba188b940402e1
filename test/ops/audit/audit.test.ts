import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { FINDING_CODES } from "../../../src/ops/audit/finding.js";
import { findingRow } from "../../../src/present/reports/csv.js";
import { describeFinding } from "../../../src/present/sentences.js";
import {
  COMMENT,
  finderInfo,
  HEADER,
  header,
  JPEG,
  macBinary,
  PRIVATE_HEADER,
  plist,
  plistOfObjects,
  QUARANTINE,
  quarantine,
  TAGS,
  TEXT_FORK,
  WHERE_FROMS,
} from "../../support/apple.js";
import { bytes, hex, resourceFork, zeros } from "../../support/bytes.js";
import { holdsBytes } from "../../support/deep-reader.js";
import { audited, stripped, written } from "../../support/library.js";
import { ckid, DROPBOX_ATTRIBUTE, DROPBOX_VALUE } from "../../support/reports.js";
import { aliasRecord, bookmark, dsStore, dsStoreRecord, resource } from "../../support/resources.js";
import { pair, SYMLINK, zip } from "../../support/zip.js";

const withXattr = (name, value) => zip(pair("a", header({ xattrs: { [name]: value } })));
const withFork = (...resources) => zip(pair("a", header({ fork: resourceFork(resources) })));
const nested = (levels) => (levels === 0 ? zip([]) : zip([["z", nested(levels - 1)]]));
const PUT_BACK = dsStore([dsStoreRecord("a", "ptbL", "ustr", "Users/ann/"), dsStoreRecord("a", "ptbN", "ustr", "old")]);

const CASES = [
  [
    "download-url",
    withXattr(WHERE_FROMS, plist(["https://example.com/a", "https://example.com/"])),
    "a",
    ["https://example.com/a", "https://example.com/"],
  ],
  [
    "quarantine",
    zip(pair("a")),
    "a",
    { agent: "Safari", time: "2023-11-14T22:13:20Z", eventId: "0A1B2C3D-0000-4000-8000-123456789ABC" },
  ],
  [
    "download-date",
    withXattr("com.apple.metadata:kMDItemDownloadedDate", plist([new Date(0)])),
    "a",
    ["1970-01-01T00:00:00Z"],
  ],
  ["last-used", withXattr("com.apple.lastuseddate#PS", bytes([60], zeros(15))), "a", "1970-01-01T00:01:00Z"],
  ["finder-comment", withXattr(COMMENT, plist("hush")), "a", "hush"],
  ["finder-tags", withXattr(TAGS, plist(["Work\n4"])), "a", [{ name: "Work", color: "blue" }]],
  ["finder-tags", withXattr("org.openmetainfo:kMDItemOMUserTags", plist(["Work"])), "a", [{ name: "Work" }]],
  ["finder-tags", withXattr("com.apple.metadata:kOMUserTags", plist(["Work"])), "a", [{ name: "Work" }]],
  [
    "spotlight",
    withXattr("org.openmetainfo.time:kOMUserTags", plist(new Date(0))),
    "a",
    { value: "1970-01-01T00:00:00Z" },
  ],
  [
    "screenshot",
    withXattr("com.apple.metadata:kMDItemScreenCaptureGlobalRect", plist([1, 2, 3, 4])),
    "a",
    { value: [1, 2, 3, 4] },
  ],
  ["acl", withXattr("com.apple.acl.text", "!#acl 1\nuser:U:ann:501:allow:read\n"), "a", [{ name: "ann", id: 501 }]],
  ["spotlight", withXattr("com.apple.metadata:kMDItemOwnerName", plist("Ann")), "a", { value: "Ann" }],
  ["sync-id", withXattr("com.dropbox.attrs", hex("0a00ff")), "a", { name: "com.dropbox.attrs", hex: "0a00ff" }],
  [
    "sync-id",
    withXattr("com.dropbox.attributes", DROPBOX_ATTRIBUTE),
    "a",
    { hex: Buffer.from(DROPBOX_ATTRIBUTE).toString("hex"), value: DROPBOX_VALUE },
  ],
  ["sync-id", withXattr("com.dropbox.attributes", hex("789c00ff00")), "a", { hex: "789c00ff00" }],
  ["private-attribute", withXattr("org.example#P", "x"), "a", { value: "x" }],
  [
    "application-id",
    withXattr("com.apple.provenance", hex("0102000102030405060708")),
    "a",
    { hex: "0102000102030405060708" },
  ],
  ["unknown-attribute", withXattr("org.example", "x"), "a", { name: "org.example", value: "x" }],
  ["undecodable-attribute", withXattr(WHERE_FROMS, plistOfObjects([[0xa1, 0]])), "a", { name: WHERE_FROMS }],
  ["code-signature", withXattr("com.apple.cs.CodeDirectory", "x"), "a", ["com.apple.cs.CodeDirectory"]],
  [
    "alias-target",
    withFork(resource("alis", 0, aliasRecord())),
    "a",
    { path: "/Users/ann/plan.txt", volume: "Macintosh HD" },
  ],
  ["alias-target", zip([["a", bookmark({ aliasFile: true })]]), "a", { path: "/Users/ann/plan.txt", user: "ann" }],
  [
    "alias-target",
    withFork(resource("usro", 0, bytes([0, 0, 0, 24], "/Applications/Editor.app", zeros(99)))),
    "a",
    { path: "/Applications/Editor.app" },
  ],
  [
    "source-control",
    withFork(resource("ckid", 128, ckid())),
    "a",
    {
      project: "Editor∫Sources∫",
      user: "Ann Lee",
      revision: "7",
      fileName: "main.c",
      task: "menus",
      comment: "Fix the menus",
      isModifiable: true,
      time: "1992-05-11T14:31:30",
    },
  ],
  [
    "source-control",
    withFork(resource("ckid", 128, ckid({ version: 9 }))),
    "a",
    { text: expect.stringContaining("Ann Lee") },
  ],
  ["link-address", withFork(resource("url ", 256, bytes("https://example.com/"))), "a", "https://example.com/"],
  ["thumbnail", withFork(resource("pnot", 0, zeros(14)), resource("PICT", 5, zeros(20))), "a", { type: "PICT", id: 5 }],
  [
    "content-in-header",
    zip(pair("a", header({ fork: TEXT_FORK, finder: finderInfo("clptMACS") }), "")),
    "a",
    { type: "clpt", resourceTypes: ["TEXT"] },
  ],
  [
    "ds-store-names",
    zip([
      ["d/.DS_Store", dsStore()],
      ["d/plan.txt", "x"],
    ]),
    "d/.DS_Store",
    ["salaries.xlsx"],
  ],
  [
    "ds-store",
    zip([[".DS_Store", dsStore()], ["plan.txt"], ["salaries.xlsx"]]),
    ".DS_Store",
    expect.arrayContaining(["salaries.xlsx"]),
  ],
  ["ds-store", zip([["d/.DS_Store", zeros(6148)]]), "d/.DS_Store", []],
  ["ds-store", zip([[".DS_Store", dsStore().subarray(0, 40)]]), ".DS_Store", []],
  ["ds-store", zip([[".DS_Store"]]), ".DS_Store", []],
  ["ds-store-comment", zip([[".DS_Store", dsStore()]]), ".DS_Store", { name: "salaries.xlsx", comment: "Do not send" }],
  ["ds-store-put-back", zip([[".DS_Store", PUT_BACK]]), ".DS_Store", { name: "a", path: "Users/ann/old" }],
  ["orphan", zip([["__MACOSX/._gone", HEADER]]), "gone", "gone"],
  [
    "volume-folder",
    zip([
      ["usb/.Trashes/501/a", "x"],
      ["usb/.Trashes/501/b", "x"],
    ]),
    "usb/.Trashes",
    null,
  ],
  ["damaged-header", zip(pair("a", HEADER.subarray(0, 20))), "a", expect.stringContaining("cut short")],
  ["look-alike", zip([["._notes", "text"]]), "._notes", null],
  ["unsafe-path", zip([["../a", "x"]]), "../a", "../a"],
  ["unsafe-path", zip([["l", "/etc", { mode: SYMLINK }]]), "l", "/etc"],
  ["secret-file", zip([["site/.env", "KEY=1"]]), "site/.env", null],
  [
    "work-file",
    zip([
      ["a/.git/HEAD", "x"],
      ["a/.git/config", "x"],
    ]),
    "a/.git",
    null,
  ],
  ["link-account", zip([["l", "/Users/ann/Client", { mode: SYMLINK }]]), "l", { account: "ann" }],
  ["icloud-placeholder", zip([["d/.Thesis.pdf.icloud", "bplist00"]]), "d/.Thesis.pdf.icloud", "Thesis.pdf"],
  ["unreadable", zip([["a", "x", { method: 14 }]]), "a", expect.stringContaining("LZMA")],
  ["unreadable", zip([["a.zip", zip([["b", "x"]]).subarray(0, 60)]]), "a.zip", expect.stringContaining("cut short")],
  ["encrypted", zip([["a", "x".repeat(20), { flags: 1 }]]), "a", "it is encrypted"],
  ["too-deep", nested(6), "z!/z!/z!/z!/z!/z", expect.stringContaining("levels of nested archives")],
  ["unopened-archive", zip([["a", "Rar!\x1a\x07\0"]]), "a", "a RAR archive"],
  ["stray-bytes", zip([["a"]], { gap: "secret" }), null, 6],
  ["owner-id", zip([["a"], ["b"]]), null, { uid: 501, gid: 20, entries: 2 }],
  ["time-zone", zip([["a", "", { time: 0xb1aa - (8 << 11) }]]), null, "UTC-08:00"],
  ["archive-comment", zip([], { comment: "for Ann" }), null, "for Ann"],
];

const utf16 = (text) => [...text].join("\0");
/** Bytes that each kind of finding is decoded from, to look for after a scrub. */
const TRACES = {
  "download-url": "https://example.com/a",
  quarantine: "Safari",
  "download-date": "kMDItemDownloadedDate",
  "last-used": "lastuseddate",
  "finder-comment": "hush",
  "finder-tags": "Work",
  spotlight: "OMUserTags|kMDItemOwnerName",
  screenshot: "ScreenCapture",
  acl: "ann:501",
  "sync-id": "com.dropbox",
  "private-attribute": "org.example",
  "application-id": "provenance",
  "undecodable-attribute": WHERE_FROMS,
  "alias-target": "/Applications/Editor.app",
  "source-control": "Ann Lee",
  "ds-store": ".DS_Store",
  "ds-store-names": utf16("salaries"),
  "ds-store-comment": utf16("Do not send"),
  "ds-store-put-back": utf16("Users/ann"),
  orphan: "gone",
  "damaged-header": "Mac OS X",
};

test.each(CASES)("%s is found, and a scrub removes its bytes if it says so (%#)", async (code, input, path, value) => {
  const found = (await audited(input)).filter((finding) => finding.code === code);
  expect(found).toMatchObject([{ path, value }]);
  expect(describeFinding(found[0])).toMatch(/^(?!.*(undefined|null|NaN|\[object)).{8}/);
  const { output } = await stripped(input, { only: ["private"] });
  const traces = TRACES[code]?.split("|");
  const hasTrace = (data) => traces.some((trace) => holdsBytes(data, trace));
  // Each of these inputs holds just the one finding, so a scrub that cannot remove it has nothing to do.
  if (found[0].removable) expect([hasTrace(input), hasTrace(output)]).toEqual([true, false]);
  else expect(output).toEqual(input);
});

test("every code has a case above and a row in the docs", () => {
  const codes = Object.keys(FINDING_CODES).sort();
  expect([...new Set(CASES.map(([code]) => code))].sort()).toEqual(codes);
  const rows = [...readFileSync("docs/audit.md", "utf8").matchAll(/^\| `([a-z-]+)` \| (high|warning|info) \|/gm)];
  expect(rows.map(([, code, level]) => [code, level]).sort()).toEqual(
    codes.map((code) => [code, FINDING_CODES[code].level]),
  );
});

test.each([
  [["https://example.com/a?page=2"], /^Downloaded from this address$/],
  [["https://example.com/a?X-Amz-Signature=1f"], /token/],
  [["https://ann:pw@example.com/"], /credentials/],
  [["Ann <ann@example.com>", "The plan", "message:%3C1@example.com%3E"], /mail/],
])("%o is explained", async (values, message) => {
  expect((await audited(withXattr(WHERE_FROMS, plist(values))))[0]).toMatchObject({
    level: "high",
    value: values,
    message: expect.stringMatching(message),
  });
});

test("nested archives and wrappers give the same findings under their own paths", async () => {
  const inner = zip(pair("report.pdf", PRIVATE_HEADER, "%PDF-1.4"));
  const ofItems = async (input) =>
    (await audited(input))
      .filter(({ code }) => code !== "owner-id")
      .map(({ path, code, value }) => [path, code, value]);
  const direct = await ofItems(inner);
  expect(direct.map(([, code]) => code)).toEqual([
    "quarantine",
    "download-url",
    "finder-tags",
    "finder-comment",
    "content-in-header",
  ]);
  expect(await ofItems(zip([["inner.zip", inner]]))).toEqual(
    direct.map(([path, ...rest]) => [`inner.zip!/${path}`, ...rest]),
  );
  expect(await ofItems(zip(Object.entries((await written("merge", inner)).files)))).toEqual(direct);
});

test("files with equal headers each get their findings, and codes can be ignored", async () => {
  const fork = resourceFork([{ type: "ROOM", id: 1, data: bytes("x") }]);
  const same = header({ xattrs: { [QUARANTINE]: quarantine() }, fork });
  const input = zip([...pair("a", same, JPEG), ...pair("b", same, ""), ...pair("c", same, JPEG)]);
  expect((await audited(input, { ignore: ["owner-id"] })).map(({ path, code }) => `${path} ${code}`)).toEqual([
    "a quarantine",
    "b quarantine",
    "b content-in-header",
    "c quarantine",
  ]);
});

test("only gives just the codes that it names, and refuses an unknown one", async () => {
  const input = zip(pair("a", PRIVATE_HEADER));
  const found = await audited(input, { only: ["finder-tags", "quarantine"], ignore: ["quarantine"] });
  expect(found.map(({ code }) => code)).toEqual(["finder-tags"]);
  await expect(audited(input, { only: ["tags"] })).rejects.toMatchObject({ code: "usage.choice" });
});

test.each([
  ["no fork", bytes()],
  ["a fork", resourceFork([resource("MPSR", 1005, zeros(8))])],
])(
  "a MacBinary file with data and %s is not called empty because a header beside it has a resource",
  async (_, fork) => {
    const needs = async (outerFork) => {
      const found = await audited(zip(pair("Note.bin", header({ fork: outerFork }), macBinary({ fork }))));
      return found
        .filter(({ code }) => code === "content-in-header" || code === "orphan")
        .map(({ message }) => message);
    };
    expect(await needs(resourceFork([resource("usro", 0, zeros(20))]))).toEqual([]);
    expect((await needs(TEXT_FORK)).join()).not.toMatch(/empty|only|is not/);
  },
);

describe("CSV", () => {
  test.each([
    ["=1+1.txt", "'=1+1.txt"],
    ["@cmd", "'@cmd"],
    ['a,"b"', '"a,""b"""'],
    ["a\nb", "a\\nb"],
  ])("the name %j stays text", async (name, cell) => {
    const rows = (await audited(zip(pair(name)), { name: "a.zip" })).map(findingRow);
    expect(rows[0].startsWith(`a.zip,${cell},quarantine,warning,`)).toBe(true);
  });
});
