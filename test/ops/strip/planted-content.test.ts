// Nothing is lost silently, and nothing is called clean that was not read, whatever the input.
import fc from "fast-check";
import { expect, test } from "vitest";
import { planStrip, toBytes, ZipforkError } from "../../../src/node/index.js";
import {
  appleFile,
  binHex,
  CLIPPING,
  DOUBLE,
  finderEntry,
  finderInfo,
  HEADER,
  header,
  JPEG,
  macBinary,
  plist,
  QUARANTINE,
  quarantine,
  WHERE_FROMS,
} from "../../support/apple.js";
import { be32, bytes, resourceFork, zeros } from "../../support/bytes.js";
import { holdsBytes } from "../../support/deep-reader.js";
import { afterInner, appleSingle, asTar, inHost, layered } from "../../support/layers.js";
import { audited, planned, using } from "../../support/library.js";
import { dsStore, dsStoreRecord } from "../../support/resources.js";
import { paxXattrs, tar, tarMember } from "../../support/tar.js";
import { pair, zip } from "../../support/zip.js";

const forkOf = (type, data, id = 128) => resourceFork([{ type, id, data: bytes(data) }]);
const spoil = (head, at, spoiled) => bytes(head.subarray(0, at), spoiled, head.subarray(at + bytes(spoiled).length));

/** Null where the command would not exit with 0. It asks what `--in-place` asks, which is the stricter. */
async function cleaned(input, options) {
  try {
    return await using(input, options, async (archive) => {
      const plan = await planStrip(archive, options);
      if (plan.refusalInPlace) return null;
      const output = plan.changed ? await toBytes((sink) => plan.write(sink)) : input;
      return plan.diagnostics.some(({ severity }) => severity === "error") ? null : { plan, output };
    });
  } catch (error) {
    if (error instanceof ZipforkError) return null;
    throw error;
  }
}

const MARKER = "the-only-copy-7f3a91";
const LONG = MARKER.repeat(20);
const FORKED = header({ xattrs: { [QUARANTINE]: quarantine() }, fork: forkOf("ROOM", LONG) });
const SIGNED = header({ xattrs: { [QUARANTINE]: quarantine(), "com.apple.cs.CodeDirectory": LONG } });

const CONTENT_HEADERS = {
  "an unknown resource": FORKED,
  "a fork that is no map": header({ fork: bytes(LONG) }),
  "a fork that its map hides": header({
    fork: ((fork) => spoil(fork, fork.length - 22, [255, 255]))(forkOf("ROOM", LONG)),
  }),
  "a fork as an attribute": header({ xattrs: { "com.apple.ResourceFork": forkOf("ROOM", MARKER) } }),
  "a signature": SIGNED,
  "compressed data": header({ xattrs: { "com.apple.decmpfs": bytes("fpmc", zeros(12), MARKER) } }),
  "an unknown entry": appleFile([[999, bytes(LONG)]], { magic: DOUBLE }),
  "a data fork in a header": appleFile([[1, bytes(LONG)]], { magic: DOUBLE }),
  "a second fork": appleFile(
    [
      [2, forkOf("vers", "1")],
      [2, forkOf("ROOM", LONG)],
    ],
    { magic: DOUBLE },
  ),
  "bytes after the entries": bytes(HEADER, LONG),
  "a wrong offset": spoil(FORKED, 42, be32(2 ** 31)),
  "a wrong count": spoil(FORKED, 24, [255, 255]),
  "a wrong version": spoil(FORKED, 4, [0, 9]),
  "a wrong magic": spoil(FORKED, 0, "XXXX"),
  "a damaged attribute list": spoil(SIGNED, 84, "XTTR"),
  "a header cut short": FORKED.subarray(0, -9),
};

const CONTENT = {
  "a file": () => zip(pair("a", HEADER, MARKER)),
  "a look-alike": () => zip([...pair("a"), ["__MACOSX/._notes", MARKER], [".rsrc/a", MARKER]]),
  "code beside a photo": () => zip(pair("a", header({ fork: forkOf("CODE", MARKER) }), JPEG)),
  "one byte beside nothing": () => zip(pair("a", bytes(HEADER, MARKER), "")),
  "a header that cannot be inflated": () =>
    zip([
      ["a", "x"],
      ["__MACOSX/._a", FORKED, { method: 14 }],
    ]),
  "a header with a wrong CRC": () =>
    zip([
      ["a", "x"],
      ["__MACOSX/._a", FORKED, { crc: 1 }],
    ]),
  "a folder's icon file": () => zip(pair("Icon\r", FORKED, "")),
  "a pax record": () =>
    tar(tarMember("a", "x", { pax: paxXattrs({ "com.apple.ResourceFork": forkOf("ROOM", MARKER) }) })),
  "a Linux copy": () => tar(tarMember("a", "x", { pax: paxXattrs({ "user.com.apple.cs.CodeSignature": MARKER }) })),
  "an older sidecar": () =>
    zip([
      ["a", "x"],
      [".AppleDouble/a", FORKED],
    ]),
  "a raw sidecar": () =>
    zip([
      ["a", "x"],
      ["a.rsrc", forkOf("ROOM", MARKER)],
    ]),
  "a bare fork": () => forkOf("ROOM", MARKER),
  "AppleSingle's fork": () => appleSingle({ data: "x", fork: forkOf("ROOM", MARKER) }),
  "after AppleSingle": () =>
    bytes(
      appleFile([
        [4, bytes("comment")],
        [1, bytes("x")],
      ]),
      LONG,
    ),
  "MacBinary's fork": () => macBinary({ fork: forkOf("ROOM", MARKER) }),
  "after MacBinary": () => bytes(macBinary({ data: zip(pair("a")), fork: bytes() }), MARKER),
  "a letter before BinHex": () => `${MARKER}\n${binHex({ data: zip(pair("a")), fork: bytes() })}`,
  "a second BinHex": () => binHex({ fork: bytes() }) + binHex({ data: MARKER }),
  "past the cut": () => zip([...pair("a"), ["b", LONG, { method: 0 }]]).subarray(0, -300),
  ...Object.fromEntries(
    Object.entries(CONTENT_HEADERS).flatMap(([name, head]) => [
      [`${name}, beside text`, () => zip(pair("a", head))],
      [`${name}, beside nothing`, () => zip(pair("a", head, "").slice(1))],
      [
        `${name}, in a tar`,
        () =>
          asTar([
            ["._a", head],
            ["a", ""],
          ]),
      ],
    ]),
  ),
};

const OPTIONS = fc.record({
  nested: fc.boolean(),
  salvage: fc.boolean(),
  only: fc.constantFrom([], [], ["private"], ["forks"], ["icons", "finder-info"]),
  keep: fc.constantFrom([], [], ["content"], ["forks"], ["icons"]),
  also: fc.subarray(["owner", "sidecars"]),
});

test("content that is planted anywhere survives a strip that succeeds", async () => {
  let changes = 0;
  const property = fc.asyncProperty(layered(CONTENT), OPTIONS, async ({ build }, options) => {
    const input = build();
    const result = holdsBytes(input, MARKER) ? await cleaned(input, options) : null;
    if (result?.plan.changed) changes++;
    expect(result === null || holdsBytes(result.output, MARKER)).toBe(true);
  });
  await fc.assert(property, { seed: 12, numRuns: 500 });
  // Refusing everything would pass too.
  expect(changes).toBeGreaterThan(60);
});

test.each([{}, { nested: true }])(
  "a ZIP inside a format that records its length is not rewritten (%o)",
  async (options) => {
    const host = inHost(zip(pair("a")), MARKER);
    expect(await cleaned(host, options)).toBeNull();
    const { output } = await cleaned(tar(tarMember("._a", HEADER), tarMember("host", host)), options);
    expect(`${Buffer.from(afterInner(output.subarray(512)))}`.startsWith(MARKER)).toBe(true);
  },
);

const ADDRESS = "https://files.example.com/7f3a91";
const FROM = { [WHERE_FROMS]: plist([ADDRESS]) };
const PRIVATE = header({ xattrs: FROM });
const withRecords = (pax, paxType) => tar(tarMember("a", "x", { pax, paxType }));

const HIDING_PLACES = {
  "a header": () => zip(pair("a", PRIVATE)),
  "a header beside its file": () =>
    asTar([
      ["._a", PRIVATE],
      ["a", "x"],
    ]),
  "a second header": () => zip([...pair("a"), ["._a", PRIVATE]]),
  "a header's header": () => zip([["a", "x"], ...pair("._a", PRIVATE, HEADER)]),
  "an orphan": () => zip(pair("a", PRIVATE).slice(1)),
  "a header with content": () => zip(pair("a", header({ xattrs: FROM, fork: forkOf("ROOM", "x") }), "")),
  "a half-read header": () => zip(pair("a", bytes(PRIVATE, LONG))),
  "a slightly damaged header": () => zip(pair("a", spoil(PRIVATE, 84, "XTTR"))),
  "a header that cannot be inflated": () =>
    zip([
      ["a", "x"],
      ["__MACOSX/._a", PRIVATE, { method: 14 }],
    ]),
  "a header's padding": () => zip(pair("a", header({ padding: bytes(ADDRESS) }))),
  "a header under another name": () => PRIVATE,
  "an unlisted header": () =>
    zip([
      ["a", "x"],
      ["__MACOSX/._a", PRIVATE, { unlisted: true }],
      ["b", "x"],
    ]),
  "an unlisted header at the start": () =>
    zip([
      ["._a", PRIVATE, { unlisted: true }],
      ["a", "x"],
    ]),
  "an unlisted header after a listed one": () => zip([...pair("a"), ["._b", PRIVATE, { unlisted: true }]]),
  "after the end of a ZIP": () => zip([["a", "x"]], { suffix: PRIVATE }),
  "a signed JAR": () =>
    zip([
      ["META-INF/A.RSA", "x"],
      ["META-INF/A.SF", "Name: ._a\n"],
      ["._a", PRIVATE],
      ["a", "x"],
    ]),
  "an older sidecar": () =>
    zip([
      ["a", "x"],
      ["%a", PRIVATE],
    ]),
  "the chosen application": () => zip(pair("a", header({ fork: forkOf("usro", bytes(be32(40), ADDRESS, [0]), 0) }))),
  "the chosen application, in a pax record": () =>
    withRecords(
      paxXattrs({
        "com.apple.ResourceFork": resourceFork([
          { type: "ROOM", id: 1, data: bytes("x") },
          { type: "usro", id: 0, data: bytes(be32(40), ADDRESS) },
        ]),
      }),
    ),
  "a .DS_Store": () => zip([[".DS_Store", dsStore([dsStoreRecord("a", "cmmt", "ustr", ADDRESS)])]]),
  "pax records": () => withRecords(paxXattrs(FROM)),
  "libarchive's record alone": () =>
    withRecords({ [`LIBARCHIVE.xattr.${WHERE_FROMS}`]: Buffer.from(FROM[WHERE_FROMS]).toString("base64") }),
  "behind another value": () =>
    withRecords({ ...paxXattrs(FROM), [`SCHILY.xattr.${WHERE_FROMS}`]: plist(["https://example.com/"]) }),
  "a Linux copy": () => withRecords({ [`SCHILY.xattr.user.${WHERE_FROMS}`]: FROM[WHERE_FROMS] }),
  "a global header": () => withRecords(paxXattrs(FROM), "g"),
  "a global header before a header": () =>
    tar(tarMember("._a", HEADER, { pax: paxXattrs(FROM), paxType: "g" }), tarMember("a", "x")),
  "a global header at the end": () =>
    bytes(tarMember("a", "x"), withRecords(paxXattrs(FROM), "g").subarray(0, -2048), zeros(1024)),
  "a Solaris header": () => withRecords(paxXattrs(FROM), "X"),
  "a header's own records": () => tar(tarMember("._a", CLIPPING, { pax: paxXattrs(FROM) }), tarMember("a")),
  AppleSingle: () =>
    appleFile([
      [9, finderEntry(finderInfo(), FROM)],
      [1, bytes("x")],
    ]),
  "AppleSingle's comment": () =>
    appleFile([
      [4, bytes(ADDRESS)],
      [1, bytes("x")],
    ]),
};
const UNREAD = ["unreadable", "encrypted", "too-deep", "unopened-archive", "stray-bytes", "damaged-header"];

function optionsOf(advice) {
  const flags = /zipfork strip --only private((?: --[a-z]+)*)$/.exec(advice)[1].split(" --").slice(1);
  return { only: ["private"], ...Object.fromEntries(flags.map((flag) => [flag, true])) };
}

test("an address that is planted anywhere is reported or called unread, and the printed command removes it", async () => {
  let removals = 0;
  // A .DS_Store spells it in UTF-16.
  const isIn = (data) => holdsBytes(data, ADDRESS) || holdsBytes(data, [...ADDRESS].join("\0"));
  const property = fc.asyncProperty(layered(HIDING_PLACES), async ({ build }) => {
    const input = build();
    const findings = isIn(input)
      ? await audited(input).catch((error) => expect(error).toBeInstanceOf(ZipforkError) && null)
      : null;
    if (!findings) return;
    const naming = findings.filter(({ value }) => JSON.stringify(value).includes(ADDRESS));
    expect(naming.length > 0 || findings.some(({ code }) => UNREAD.includes(code))).toBe(true);
    expect((await planned(input)).isClean).toBe(false);
    for (const { advice } of naming.filter(({ removable }) => removable)) {
      const options = optionsOf(advice);
      const output = await using(input, options, async (archive) => {
        const plan = await planStrip(archive, options);
        return toBytes((sink) => plan.write(sink));
      });
      removals++;
      expect(isIn(output)).toBe(false);
    }
  });
  await fc.assert(property, { seed: 12, numRuns: 400 });
  expect(removals).toBeGreaterThan(60);
});

test("the fast path for routine headers never passes what the guard would refuse", async () => {
  const names = fc.constantFrom(
    QUARANTINE,
    "com.apple.cs.CodeDirectory",
    "com.apple.decmpfs",
    "com.apple.ResourceFork",
    "com.apple.FinderInfo",
    "a",
  );
  const head = fc
    .record({
      xattrs: fc.dictionary(names, fc.uint8Array({ maxLength: 40 }), { maxKeys: 2, noNullPrototype: true }),
      padding: fc.uint8Array({ maxLength: 8 }),
      changes: fc.array(fc.tuple(fc.nat(170), fc.constantFrom(0, 1, 2, 9, 50, 99, 128, 255)), { maxLength: 2 }),
    })
    .map(({ changes, ...parts }) => {
      const made = header(parts);
      for (const [at, value] of changes) made[at] = value;
      return made;
    });
  const property = fc.asyncProperty(fc.array(head, { minLength: 40, maxLength: 40 }), async (heads) => {
    const input = zip(heads.flatMap((one, at) => pair(`f${at}`, one, "")));
    // Keeping a class has every header decoded and put to the guard.
    expect((await planned(input)).losses).toEqual((await planned(input, { keep: ["ds-store"] })).losses);
  });
  await fc.assert(property, { seed: 12, numRuns: 150 });
});
