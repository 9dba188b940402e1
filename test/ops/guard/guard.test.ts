// What the guard lets go. What it must stop is generated in promises.test.ts.
import { describe, expect, test } from "vitest";
import { pack, toBytes } from "../../../src/node/index.js";
import {
  appleFile,
  binHex,
  CLIPPING,
  DOUBLE,
  HEADER,
  header,
  JPEG,
  macBinary,
  plist,
  TEXT_FORK,
  WHERE_FROMS,
} from "../../support/apple.js";
import { be16, be32, be64, bytes, le64, pascal, resourceFork, zeros } from "../../support/bytes.js";
import { asFolder, audited, planned, stripped, using, written } from "../../support/library.js";
import { dsStore } from "../../support/resources.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const resource = (type, id = 128, data = zeros(40).fill(1)) => ({ type, id, data: bytes(data) });
const forked = (...resources) => header({ fork: resourceFork(resources) });
const UNKNOWN = forked(resource("ROOM"));
const reasons = async (head, data, options) =>
  (await planned(zip(pair("a", head, data)), options)).losses.map(({ reason }) => reason);
const packedClean = (input) => using(input, {}, (archive) => toBytes((sink) => pack(archive, sink, { clean: true })));
const atom = (type, body = "") => bytes(be32(8 + body.length), type, body);
const MP3_FRAME = bytes("\xff\xfb\x90\0", zeros(413));

describe("a fork is expendable", () => {
  test.each([
    ["a custom icon", [resource("icns", -16455), resource("icl8", -16455)]],
    ["a preview", [resource("pnot", 0, bytes(zeros(6), "PICT", be16(300))), resource("PICT", 300)]],
    ["an editor's state", [resource("MPSR", 1005), resource("BBST")]],
    ["Photoshop's state", [resource("8BIM", 1005), resource("ANPA", 10000)]],
    ["the chosen and the missing application", [resource("usro", 0), resource("STR ", -16396)]],
    ["one run of style", [resource("styl", 128, bytes(be16(1), zeros(20)))]],
    ["a version", [resource("vers", 1)]],
  ])("when it is only %s, with or without data", async (_, resources) => {
    expect([await reasons(forked(...resources), "text"), await reasons(forked(...resources), "")]).toEqual([[], []]);
  });

  test.each([
    ["JPEG", JPEG],
    ["PNG", "\x89PNG\r\n\x1a\n"],
    ["GIF", "GIF89a"],
    ["TIFF", "MM\0*"],
    ["PDF", "%PDF-1.4"],
    ["PSD", "8BPS\0\x01"],
    ["EPS", "%!PS-Adobe-3.0 EPSF-3.0"],
    ["RTF", "{\\rtf1"],
    ["ZIP", zip([["b", "x"]])],
    ["AIFF", "FORM\0\0\0\x04AIFF"],
    ["WAV", "RIFF\x04\0\0\0WAVE"],
    ["a tagged MP3", "ID3\x03\0"],
    ["an untagged MP3", bytes(MP3_FRAME, MP3_FRAME)],
    ["a compiled AppleScript", "FasdUAS 1.101.10"],
    ["a movie whose index comes last", bytes(atom("wide"), atom("mdat", zeros(3e6)), atom("moov"))],
    ["a movie with a 64-bit atom", bytes(atom("ftyp", "qt  "), be32(1), "mdat", be64(20), "data", atom("moov"))],
  ])("beside %s, unless it holds code", async (_, data) => {
    expect(await reasons(UNKNOWN, data)).toEqual([]);
    expect(await reasons(forked(resource("cfrg", 0)), data)).toEqual([expect.stringContaining("program code")]);
  });

  test("beside a whole format, when its text is empty", async () => {
    expect(await reasons(forked(resource("TEXT", 1128, ""), resource("scsz")), "FasdUAS 1.101.10")).toEqual([]);
  });

  test("when it is no map, lies beside data and is under 256 bytes", async () => {
    const withFork = (size, data) => reasons(header({ fork: zeros(size).fill(1) }), data);
    expect(
      (await Promise.all([withFork(255, "x"), withFork(256, "x"), withFork(1, "")])).map(({ length }) => length),
    ).toEqual([0, 1, 1]);
  });
});

test.each([
  ["the movie's index", [resource("moov")], bytes(be32(0), "mdat", "frames with moov among them")],
  [
    "rate, width and channels",
    ["2", "48000.0000", "2"].map((text, at) => resource("STR ", 1000 + at, pascal(text))),
    JPEG,
  ],
  ["the text's styles", [resource("styl")], "text"],
  [
    "pictures",
    [resource("pnot", 0, bytes(zeros(6), "PICT", be16(1))), resource("PICT", 1), resource("PICT", 2)],
    "text",
  ],
  ["(ROOM)", [resource("ROOM")], MP3_FRAME.subarray(0, 200)],
  ["holds text", [resource("TEXT", -16455)], "text"],
  ["holds text", [resource("TEXT", 1128), resource("styl", 1128)], "FasdUAS 1.101.10"],
  ["sounds", [resource("8BIM"), resource("PICT"), resource("snd ")], JPEG],
  ["a font", [resource("sfnt")], "%PDF-1.4"],
  ["the movie's index", [resource("moov")], JPEG],
])("a refusal names %s", async (words, resources, data) => {
  expect(await reasons(forked(...resources), data)).toEqual([expect.stringContaining(words)]);
});

describe("unexplained bytes", () => {
  const followedBy = (count) => bytes(HEADER, zeros(500), zeros(count).fill(1));

  test.each([
    [0, "", 0],
    [1, "", 1],
    [255, "x", 0],
    [256, "x", 1],
  ])("%i of them beside %j make %i losses", async (count, data, losses) => {
    expect(await reasons(followedBy(count), data)).toHaveLength(losses);
  });

  test("the padding of a sound attribute block is explained", async () => {
    expect(await reasons(header({ padding: zeros(999).fill(1) }), "")).toEqual([]);
  });

  test("keeping content keeps such a header as it came, and a scrub says that it could not do its job", async () => {
    const input = zip([...pair("a", followedBy(300)), ...pair("b")]);
    const { output } = await stripped(input, { keep: ["content", "private"] });
    expect(contentsOf(output)).toMatchObject({ a: bytes("hello\n"), "__MACOSX/._a": followedBy(300) });
    expect((await planned(input, { only: ["private"] })).diagnostics).toMatchObject([
      { severity: "error", path: "__MACOSX/._a" },
    ]);
  });

  const ADDRESS = { [WHERE_FROMS]: plist(["https://example.com/?token=s3cret"]) };
  const severities = ({ diagnostics }) => diagnostics.map(({ severity }) => severity);

  test("keeping content takes the address out of such a header, and moves nothing", async () => {
    const head = bytes(header({ xattrs: ADDRESS, fork: TEXT_FORK }), "T".repeat(400));
    const { plan, output } = await stripped(zip(pair("a", head, "")), { keep: ["content"] });
    const kept = contentsOf(output)["__MACOSX/._a"];
    const forkAt = head.length - 400 - TEXT_FORK.length;
    expect([kept.length, kept.subarray(forkAt)]).toEqual([head.length, head.subarray(forkAt)]);
    expect(Buffer.from(kept).includes("s3cret")).toBe(false);
    expect(severities(plan)).toEqual(["warning"]);
  });

  test.each([
    ["after its entries", bytes(CLIPPING, "https://example.com/?token=s3cret"), {}],
    [
      "behind a damaged table",
      bytes(CLIPPING.subarray(0, 24), [255, 255], header({ xattrs: ADDRESS }).subarray(26)),
      {},
    ],
    ["encrypted", zeros(999).fill(1), { flags: 1, method: 0 }],
  ])("keeping a header whose address may be %s is an error", async (_, head, options) => {
    const input = zip([
      ["a", ""],
      ["__MACOSX/._a", head, options],
    ]);
    expect(severities(await planned(input, { keep: ["content"] }))).toContain("error");
  });
});

test.each([
  [391, null],
  [392, "strip.content"],
])("an encrypted header of %i bytes beside data is refused with %s", async (size, code) => {
  const input = zip([
    ["a", JPEG],
    ["__MACOSX/._a", zeros(size).fill(1), { flags: 1, method: 0 }],
  ]);
  expect((await planned(input)).refusal?.code ?? null).toBe(code);
});

describe("a file named .DS_Store", () => {
  test.each([
    ["Finder's", dsStore(), true],
    ["empty", "", true],
    ["cut short", dsStore().subarray(0, 6), true],
    ["zeroed by a crash", zeros(6148), true],
    ["sent as text", "   \x01Bud1  \x10", true],
    ["somebody's notes", "my own notes ".repeat(50), false],
    ["one letter", "x", false],
    ["zeros and then data", bytes(zeros(2000), "data"), false],
    ["text of Finder's size", "n".repeat(6148), false],
  ])("that is %s is judged alike by every command", async (_, data, isJunk) => {
    const files = { "d/.DS_Store": data, a: "a" };
    const input = zip(Object.entries(files));
    expect([
      !namesIn((await stripped(input)).output).includes("d/.DS_Store"),
      (await planned(asFolder(files))).changed,
      !namesIn(await packedClean(input)).includes("d/.DS_Store"),
      !(await written("unzip", input)).names.includes("d/.DS_Store"),
      (await audited(input)).some(({ code }) => code.startsWith("ds-store")),
    ]).toEqual(Array(5).fill(isJunk));
  });

  test("that is encrypted goes only if it has Finder's size", async () => {
    const planFor = (size) =>
      planned(
        zip([
          ["a", "a"],
          [".DS_Store", zeros(size).fill(1), { flags: 1, method: 0 }],
        ]),
      );
    const [finders, other] = [await planFor(6148), await planFor(650)];
    expect([finders.summary.dsStores, other.summary.dsStores]).toEqual([1, 0]);
    expect(other.diagnostics).toContainEqual(expect.objectContaining({ severity: "error", path: ".DS_Store" }));
  });

  test("that stays keeps its header, where only .DS_Store files go", async () => {
    expect((await planned(zip(pair(".DS_Store")), { only: ["ds-store"] })).changed).toBe(false);
  });
});

describe("strip, pack --clean and audit agree", () => {
  test.each([
    ["an unknown resource", pair("a", UNKNOWN), true],
    [
      "a damaged header beside an empty file",
      pair("a", bytes(CLIPPING.subarray(0, 24), [255, 255], CLIPPING.subarray(26)), ""),
      true,
    ],
    ["an unknown entry", pair("a", appleFile([[999, zeros(300).fill(1)]], { magic: DOUBLE })), true],
    ["a fork beside a photo", pair("a", UNKNOWN, JPEG), false],
    ["a fork beside a MacBinary file", pair("a.bin", UNKNOWN, macBinary({ fork: bytes() })), false],
  ])("on %s", async (_, entries, isContent) => {
    const input = zip(entries);
    expect([
      (await planned(input)).refusal !== null,
      await packedClean(input).then(
        () => false,
        ({ code }) => code === "strip.content",
      ),
      (await audited(input)).some(({ code }) => code === "content-in-header"),
    ]).toEqual([isContent, isContent, isContent]);
  });

  test("on a signed APK", async () => {
    const apk = zip(pair("a"), { gap: bytes(le64(24), le64(24), "APK Sig Block 42") });
    await expect(packedClean(apk)).rejects.toMatchObject({ code: "strip.signature" });
  });

  test("on ordinary files in folders that are named like sidecars'", async () => {
    const files = {
      a: "top",
      ".rsrc/a": "ordinary text",
      b: "top",
      ".finf/b": "sixteen letters.",
      "XtraStuf.mac/a": "more text",
    };
    expect(namesIn(await packedClean(asFolder(files))).sort()).toEqual(Object.keys(files).sort());
  });
});

describe("an input that is more than the part that was parsed", () => {
  const PE = bytes("MZ", zeros(58), [64, 0, 0, 0], "PE\0\0");

  test.each([
    ["a mail around BinHex", bytes("Dear reader,\n", binHex({ fork: bytes() }))],
    ["two MacBinary files joined", bytes(macBinary({ fork: bytes() }), macBinary())],
    ["a ZIP at the end of a disc image", bytes(zeros(40_000), zip(pair("a")), zeros(999))],
    ["a signed Windows program", bytes(PE, zip(pair("a")), "certificate")],
  ])("%s is refused, and --force passes", async (_, input) => {
    await expect(stripped(input)).rejects.toMatchObject({ code: "strip.surroundings" });
    expect((await planned(input, { force: true })).refusal).toBeNull();
  });

  test.each([
    ["a script", { prefix: "#!/bin/sh\n", suffix: "more" }],
    ["a Windows program", { prefix: PE }],
    ["a picture", { prefix: JPEG }],
    ["anything that its offsets count", { prefix: "\0\x01\x02", countPrefix: true }],
  ])("a ZIP after %s is cleaned", async (_, around) => {
    const { output } = await stripped(zip(pair("a"), around));
    expect(output).toEqual(zip([["a", "hello\n"]], { ...around, countPrefix: true }));
  });

  test("a salvaged inner archive may be copied, but not replaced", async () => {
    const cut = zip([...pair("a"), ["b", zeros(999).fill(1), { method: 0 }]]).subarray(0, -500);
    const plan = await planned(zip([["in.zip", cut]]), { nested: true, salvage: true });
    expect([plan.refusal, plan.refusalInPlace.code]).toEqual([null, "strip.salvaged"]);
  });
});
