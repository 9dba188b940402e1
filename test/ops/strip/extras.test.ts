import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fix, pack, toBytes } from "../../../src/node/index.js";
import { finderInfo, HEADER, header, plist, TEXT_FORK, WHERE_FROMS } from "../../support/apple.js";
import { bytes, le32 } from "../../support/bytes.js";
import { holdsBytes } from "../../support/deep-reader.js";
import { asFolder, audited, codesOf, planned, stripped, using } from "../../support/library.js";
import { dsStore } from "../../support/resources.js";
import { paxXattrs, tar, tarMember } from "../../support/tar.js";
import { contentsOf, extra, MODIFIED, namesIn, pair, readZip, SYMLINK, zip } from "../../support/zip.js";

const CLIPPING = header({ fork: TEXT_FORK, finder: finderInfo("clptMACS") });
const files = (...names) => zip(names.map((name) => [name, name.endsWith("/") ? "" : "text"]));

describe("omit", () => {
  const NAMES = [".env", "a/", "a/.env", "a/b/", "a/b/c.txt", "b", "x, y [1].txt", "Re\u0301sume\u0301"];
  const RUNS = {
    strip: async (input, options) => (await stripped(input, options)).output,
    fix: (input, options) => using(input, {}, (archive) => toBytes((sink) => fix(archive, sink, options))),
    pack: (input, options) => using(input, {}, (archive) => toBytes((sink) => pack(archive, sink, options))),
  };

  test.each([
    [".env", [".env", "a/.env"]],
    ["./.env", [".env"]],
    ["/.env", [".env"]],
    ["b", ["a/b/", "a/b/c.txt", "b"]],
    ["b/", ["a/b/", "a/b/c.txt"]],
    ["a\\b", ["a/b/", "a/b/c.txt"]],
    ["*/b", ["a/b/", "a/b/c.txt"]],
    ["a/*", ["a/.env", "a/b/", "a/b/c.txt"]],
    ["*.txt", ["a/b/c.txt", "x, y [1].txt"]],
    ["x, y [1].txt", ["x, y [1].txt"]],
    ["Résumé", ["Re\u0301sume\u0301"]],
  ])("%s leaves out %j", async (pattern, gone) => {
    const left = NAMES.filter((name) => !gone.includes(name)).map((name) => name.normalize());
    for (const run of Object.values(RUNS))
      expect(namesIn(await run(files(...NAMES), { omit: [pattern] })).map((name) => name.normalize())).toEqual(left);
  });

  test("a file goes with its headers, whatever is kept and whatever they hold", async () => {
    const input = zip([
      ["secret/"],
      ["__MACOSX/"],
      ["__MACOSX/secret/"],
      ["__MACOSX/._secret", HEADER],
      ...pair("secret/clip", CLIPPING, ""),
      ["__MACOSX/secret/._orphan", CLIPPING],
      ...pair("kept", CLIPPING, ""),
    ]);
    for (const options of [{ keep: ["content"] }, { only: ["private"] }]) {
      const { output, plan } = await stripped(input, { omit: ["secret"], ...options });
      expect([namesIn(output), plan.summary.omitted]).toEqual([["__MACOSX/", "kept", "__MACOSX/._kept"], 2]);
    }
    expect(namesIn(await RUNS.pack(input, { omit: ["secret"] }))).toEqual(["kept", "__MACOSX/._kept"]);
  });

  test("a pattern that matches a header by its own name does not get past the guard", async () => {
    const plan = await planned(zip(pair("clip", CLIPPING, "")), { omit: [".*", "__MACOSX"] });
    expect([plan.refusal?.code, plan.diagnostics]).toEqual(["strip.content", []]);
  });

  test("a pattern that matches nothing is said", async () => {
    const { diagnostics } = await planned(files("a", "b"), { omit: ["a", ".evn"] });
    expect(diagnostics).toMatchObject([{ code: "path.no-match", message: 'nothing matches ".evn"' }]);
    const heard = [];
    await RUNS.pack(files("a"), { omit: ["b"], onDiagnostic: (one) => heard.push(one) });
    expect(codesOf(heard)).toEqual(["path.no-match null"]);
  });

  test("a name matches in inner archives, but in a document only a path does", async () => {
    const inner = files("a.png", "b.txt");
    const namesInside = async (omit) => {
      const input = zip([
        ["in.zip", inner],
        ["report.docx", inner],
      ]);
      return Object.values(contentsOf((await stripped(input, { omit })).output)).map(namesIn);
    };
    expect(await namesInside(["*.png"])).toEqual([["b.txt"], ["a.png", "b.txt"]]);
    expect(await namesInside(["report.docx!/a.png"])).toEqual([["a.png", "b.txt"], ["b.txt"]]);
  });

  test("an inner archive that cannot be cleaned is not passed on with an omitted file in it", async () => {
    const input = zip([["in.zip", zip([[".env", "KEY=1"], ...pair("clip", CLIPPING, "")])]]);
    expect((await planned(input, { omit: [".env"] })).refusal?.code).toBe("strip.content");
  });

  test("a list of checksums is renewed, and a signature refuses", async () => {
    const line = (name) => `${createHash("sha256").update("text").digest("hex")}  ${name}\n`;
    const listed = zip([
      ["a", "text"],
      ["b", "text"],
      ["SHA256SUMS", line("a") + line("b")],
    ]);
    expect(contentsOf((await stripped(listed, { omit: ["a"] })).output).SHA256SUMS).toEqual(bytes(line("b")));
    await expect(RUNS.pack(listed, { omit: ["a"] })).rejects.toMatchObject({ code: "strip.signature" });
    const signed = files("a", "a.asc");
    expect((await planned(signed, { omit: ["a"] })).refusal?.code).toBe("strip.signature");
  });

  test("the files of a folder are left out of a copy, and deleted in place only by force", async () => {
    const plan = await planned(asFolder({ a: "a", b: "b", ".env": "KEY=1" }), { omit: [".env"] });
    expect([plan.refusal, plan.refusalInPlace?.message]).toEqual([null, expect.stringContaining("delete")]);
  });
});

describe("also", () => {
  const EIGHT_HOURS_BEHIND = 0xb1aa - (8 << 11);

  test("each extra removes only its own", async () => {
    const entries = [
      ["a", "a", { time: EIGHT_HOURS_BEHIND, comment: "mine" }],
      ["d/Thumbs.db", "x"],
      ["Desktop.ini", "x"],
    ];
    const input = zip(entries, { comment: "draft" });
    const left = async (extra) => {
      const { output } = await stripped(input, { also: [extra] });
      return [namesIn(output).length, (await audited(output, { ignore: ["owner-id"] })).map(({ code }) => code)];
    };
    expect(await left("windows")).toEqual([1, ["time-zone", "archive-comment", "archive-comment"]]);
    expect(await left("comments")).toEqual([3, ["time-zone"]]);
    expect(await left("time-zone")).toEqual([3, ["archive-comment", "archive-comment"]]);
  });

  test.each([10, 300_000])("both headers of an entry of %i bytes get the time in UTC", async (size) => {
    const input = zip([["a", "x".repeat(size), { method: 0, time: EIGHT_HOURS_BEHIND }]]);
    const [{ raw, central }] = readZip((await stripped(input, { also: ["time-zone"] })).output);
    expect([raw.readUInt16LE(10), central.readUInt16LE(12)]).toEqual([0xb1aa, 0xb1aa]);
  });

  test("a comment's second form goes too, and so do stray bytes, but not those in a program", async () => {
    const entry = ["a", "a", { comment: "Ann", extras: extra(0x6375, [1], le32(0), "Ann") }];
    const { output } = await stripped(zip([entry], { gap: "Ann", suffix: "Ann" }), { also: ["comments"] });
    expect(holdsBytes(output, "Ann")).toBe(false);
    const program = zip([entry], { prefix: "\x7fELF\0\0", suffix: "more code" });
    expect(holdsBytes((await stripped(program, { also: ["comments"] })).output, "more code")).toBe(true);
  });

  test("after all of them, audit finds only names, targets and content, and there is nothing more to remove", async () => {
    const address = { [WHERE_FROMS]: plist(["https://example.com/a"]) };
    const ZIP_PARTS = [
      [["plain", "text"]],
      pair("fetched", header({ xattrs: address })),
      [["remarked", "text", { comment: "a remark" }]],
      [["local", "text", { time: EIGHT_HOURS_BEHIND }]],
      [["stamped", "text", { time: 0xb1aa + (1 << 11), extras: extra(0x5455, [1], le32(MODIFIED)) }]],
      [["deleted", "text", { unlisted: true }]],
      [["d/.DS_Store", dsStore()]],
      [["d/Thumbs.db", "x"]],
      [[".Trashes/501/old", "x"]],
      [
        ["old", "text"],
        [".AppleDouble/old", header({ xattrs: address })],
      ],
      [["__MACOSX/._gone", HEADER]],
      [[".env", "KEY=1"]],
      [["link", "/Users/ann/x", { mode: SYMLINK }]],
    ];
    const TAR_PARTS = [
      tarMember("fetched", "text", { pax: paxXattrs(address) }),
      tarMember("remarked", "text", { pax: { comment: "a remark" } }),
      tarMember("exported", "text", { pax: { comment: "a commit" }, paxType: "g" }),
      tarMember("listed", "text", { pax: { "SCHILY.acl.access": "user:ann:r--" } }),
      tarMember("desktop.ini", "x"),
      tarMember(".git/HEAD", "x"),
    ];
    const ending = fc.record({ comment: fc.constantFrom("", "draft"), suffix: fc.constantFrom("", "a note") });
    const layer = fc.oneof(
      fc.tuple(fc.subarray(ZIP_PARTS), ending).map(
        ([parts, end]) =>
          (inner) =>
            zip([["inner", inner], ...parts.flat()], end),
      ),
      fc.tuple(fc.subarray(TAR_PARTS), fc.boolean()).map(([parts, isPacked]) => (inner) => {
        const plain = tar(...parts, tarMember("inner", inner));
        return isPacked ? bytes(gzipSync(plain)) : plain;
      }),
    );
    const OWN = ["secret-file", "work-file", "link-account", "unsafe-path"];
    const property = fc.asyncProperty(fc.array(layer, { minLength: 1, maxLength: 3 }), async (layers) => {
      const input = layers.reduce((inner, wrap) => wrap(inner), bytes("text"));
      const { output } = await stripped(input, { also: ["all"] });
      const named = (findings) => findings.map(({ code, path }) => `${code} ${path}`);
      expect(named(await audited(output))).toEqual(named(await audited(input, { only: OWN })));
      expect(holdsBytes(output, "a remark") || holdsBytes(output, "a commit")).toBe(false);
      expect((await planned(output, { also: ["all"] })).changed).toBe(false);
    });
    await fc.assert(property, { seed: 25, numRuns: 60 });
  });
});
