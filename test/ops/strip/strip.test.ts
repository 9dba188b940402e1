import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BLANK_FORK,
  binHex,
  CLIPPING,
  finderInfo,
  HEADER,
  header,
  JPEG,
  macBinary,
  PRIVATE_HEADER,
  QUARANTINE,
  quarantine,
  readApple,
  TEXT_FORK,
} from "../../support/apple.js";
import { bytes, le64, resourceFork, zeros } from "../../support/bytes.js";
import { audited, codesOf, planned, stripped, written } from "../../support/library.js";
import { aliasRecord, dsStore } from "../../support/resources.js";
import { contentsOf, namesIn, pair, readZip, storedForm, zip } from "../../support/zip.js";

const forkOf = (type, id = 128, data = bytes("x")) => resourceFork([{ type, id, data }]);
const ICON = header({ fork: forkOf("ICN#", -16455, zeros(256)), finder: finderInfo("iconMACS", 0x4400) });
const headerAfter = async (head, options, data = JPEG) => {
  const left = contentsOf((await stripped(zip(pair("a", head, data)), options)).output)["__MACOSX/._a"];
  return left && readApple(left);
};

describe("what goes", () => {
  test("headers, their folders, .DS_Store, folder icons and empty headers", async () => {
    const input = zip([
      ["d/"],
      ...pair("d/Icon\r", ICON, ""),
      ["__MACOSX/"],
      ["__MACOSX/d/"],
      ...pair("d/a"),
      ["d/._a"],
      ...pair("d/.DS_Store", HEADER, "Bud1"),
    ]);
    const { output, plan } = await stripped(input);
    expect(namesIn(output)).toEqual(["d/", "d/a"]);
    expect(plan.summary).toMatchObject({ headers: 4, dsStores: 1, iconFiles: 1, folders: 2, forks: 1, keptFiles: 1 });
  });

  test("look-alikes stay, with a warning where they look like junk", async () => {
    const kept = [
      "._notes",
      "__MACOSX/",
      "__MACOSX/thesis.txt",
      "__MACOSX/._text",
      "my__MACOSX/b",
      "a._b",
      "x.DS_Store",
      "Icon\r",
      "._lonely",
      ".DS_Store/",
    ];
    const input = zip([...pair("a"), ...kept.map((name) => [name, /lonely|\/$/.test(name) ? "" : "ordinary text"])]);
    const { output, plan } = await stripped(input);
    expect(namesIn(output)).toEqual(["a", ...kept]);
    expect(plan.diagnostics.map(({ path }) => path).sort()).toEqual([
      "._lonely",
      "._notes",
      "__MACOSX/._text",
      "__MACOSX/thesis.txt",
    ]);
  });

  test("an empty result is a warning", async () => {
    const { output, plan } = await stripped(zip([["__MACOSX/._gone", HEADER]]));
    expect([output, codesOf(plan.diagnostics)]).toEqual([zip([]), ["strip.empty null"]]);
  });

  test("an EPUB keeps its mimetype at byte 30", async () => {
    const input = zip([["mimetype", "application/epub+zip", { method: 0, extras: bytes() }], ...pair("book")]);
    const { output } = await stripped(input, { also: ["owner"] });
    expect(`${Buffer.from(output).subarray(30, 58)}`).toBe("mimetypeapplication/epub+zip");
  });

  test("a wrapper that is the input becomes its data fork, or a scrubbed wrapper", async () => {
    expect((await stripped(macBinary({ fork: bytes() }))).output).toEqual(bytes("data"));
    await expect(stripped(bytes(binHex({ data: "" })))).rejects.toMatchObject({ code: "strip.content" });
    const single = (await written("merge", zip(pair("a", PRIVATE_HEADER)))).files["a.as"];
    const { xattrs, entries } = readApple((await stripped(single, { only: ["private"] })).output);
    expect([Object.keys(xattrs), entries[1], entries[2]]).toEqual([
      ["com.apple.TextEncoding"],
      bytes("hello\n"),
      TEXT_FORK,
    ]);
  });
});

describe("the content guard", () => {
  test.each([
    ["a fork beside an empty file", pair("a", CLIPPING, "")],
    ["a fork with no file", [["__MACOSX/._a", CLIPPING]]],
    ["a fork in a header beside its file", [["._a", CLIPPING], ["a"]]],
    ["a fork that cannot be parsed", pair("a", header({ fork: bytes("?") }), "")],
    ["a fork given as an attribute", pair("a", header({ xattrs: { "com.apple.ResourceFork": "?" } }), "")],
    ["a fork whose header is cut short", pair("a", CLIPPING.subarray(0, -9), "")],
    [
      "a fork whose header also belongs to a file with data",
      [...pair("b", header({ fork: forkOf("ROOM") }), JPEG), ...pair("a", header({ fork: forkOf("ROOM") }), "")],
    ],
    ["a fork beside an empty file in another Unicode form", [["e\u0301"], ["__MACOSX/._é", CLIPPING]]],
    ["program code", pair("a", header({ fork: forkOf("CODE") }))],
    ["a signature", pair("a", header({ xattrs: { "com.apple.cs.CodeSignature": "" } }))],
    ["compressed data", pair("a", header({ xattrs: { "com.apple.decmpfs": bytes("fpmc", zeros(12)) } }))],
  ])("stops at %s", async (_, entries) => {
    const input = zip(entries);
    await expect(stripped(input)).rejects.toMatchObject({
      name: "ContentLossError",
      details: { losses: [{ path: expect.stringMatching(/^[aé]$/) }] },
    });
    expect(namesIn((await stripped(input, { force: true })).output).join()).not.toContain("._");
    expect((await planned(input, { keep: ["content"] })).refusal).toBeNull();
  });

  test.each([
    ["a fork beside a photo", pair("a", header({ fork: forkOf("ROOM") }), JPEG), 1],
    ["the placeholder", pair("a", header({ fork: BLANK_FORK }), ""), 0],
    ["a custom icon", pair("a", ICON, ""), 1],
  ])("lets %s go", async (_, entries, forks) => {
    expect(await planned(zip(entries))).toMatchObject({ refusal: null, summary: { forks } });
  });

  test("keeping content leaves a header that macOS accepts, with the fork and Finder Info alone", async () => {
    expect(await headerAfter(CLIPPING, { keep: ["content"] }, "")).toMatchObject({
      version: 2,
      ids: [9, 2],
      entries: { 2: TEXT_FORK },
    });
    const { xattrs, entries } = await headerAfter(CLIPPING, { keep: ["content"] }, "");
    expect([xattrs, entries[9].subarray(0, 32)]).toEqual([{}, finderInfo("clptMACS")]);
    expect(await headerAfter(header({ fork: forkOf("ROOM") }), { keep: ["content"] })).toBeUndefined();
  });

  const APK_BLOCK = bytes(le64(24), le64(24), "APK Sig Block 42");
  const jar = (signedName) => [
    ["META-INF/A.RSA", "x"],
    ["META-INF/A.SF", `Signature-Version: 1.0\r\n\r\nName: ${signedName}\r\n`],
    ["a", "x"],
  ];

  test("a signed archive is left alone when clean, and refused when cleaning would break it", async () => {
    const cleanApk = zip([["a", "x"]], { gap: APK_BLOCK });
    expect((await stripped(cleanApk)).output).toEqual(cleanApk);
    await expect(stripped(zip([[".DS_Store", "Bud1"]], { gap: APK_BLOCK }))).rejects.toMatchObject({
      code: "strip.signature",
    });
    await expect(stripped(zip([...jar(".DS_St\r\n ore"), [".DS_Store", "Bud1"]]))).rejects.toMatchObject({
      code: "strip.signature",
    });
    expect((await planned(zip([...jar("a"), [".DS_Store", "Bud1"]]))).refusal).toBeNull();
  });

  test("a signed JAR is refused when the list of what is signed cannot be read", async () => {
    const damaged = jar("a").map(([name, data]) => [name, data, { crc: 1 }]);
    await expect(stripped(zip([...damaged, [".DS_Store", "Bud1"]]))).rejects.toMatchObject({ code: "strip.signature" });
  });
});

describe("selective removal", () => {
  const FULL = header({
    xattrs: { [QUARANTINE]: quarantine(), "org.example.a": "1" },
    fork: forkOf("ROOM"),
    finder: finderInfo("TEXTttxt"),
  });

  test.each([
    [{ only: ["private"] }, ["org.example.a"], true, true],
    [{ only: ["forks"] }, [QUARANTINE, "org.example.a"], false, true],
    [{ only: ["finder-info"] }, [QUARANTINE, "org.example.a"], true, false],
    [{ only: ["xattr:org.*"] }, [QUARANTINE], true, true],
    [{ only: ["xattr:*"], keep: ["private"] }, [QUARANTINE], true, true],
    [{ keep: ["xattr:org.*"] }, ["org.example.a"], false, false],
    [{ keep: ["forks"] }, [], true, true],
    [{ keep: ["finder-info"] }, [], false, true],
  ])("%o", async (options, attributes, hasFork, hasFinderInfo) => {
    const { ids, xattrs, entries } = await headerAfter(FULL, options);
    expect([ids, Object.keys(xattrs), entries[2].length > 0, entries[9][0] > 0]).toEqual([
      [9, 2],
      attributes,
      hasFork,
      hasFinderInfo,
    ]);
  });

  test("icons and .DS_Store are classes of their own", async () => {
    const input = zip([...pair("Icon\r", ICON, ""), [".DS_Store", "Bud1"], ...pair("a")]);
    const left = async (options) => namesIn((await stripped(input, options)).output);
    expect(await left({ only: ["icons"] })).toEqual([".DS_Store", "a", "__MACOSX/._a"]);
    expect(await left({ only: ["ds-store"] })).toEqual(["Icon\r", "__MACOSX/._Icon\r", "a", "__MACOSX/._a"]);
    expect(await left({ keep: ["icons", "ds-store"] })).toEqual(["Icon\r", "__MACOSX/._Icon\r", ".DS_Store", "a"]);
  });

  test("a scrub needs no guard, and leaves no removable finding and no private byte", async () => {
    const padded = header({ xattrs: { "com.apple.TextEncoding": "utf-8" }, padding: bytes("left-over secret") });
    const input = zip([
      ...pair("a", PRIVATE_HEADER, ""),
      ...pair("b", padded),
      ["__MACOSX/._gone-secret", HEADER],
      [".DS_Store", dsStore()],
    ]);
    const { output } = await stripped(input, { only: ["private"] });
    expect((await audited(output)).map(({ code }) => code)).toEqual(["content-in-header", "owner-id"]);
    const everything = Buffer.concat([output, ...Object.values(contentsOf(output))]).toString("latin1");
    expect(everything).not.toMatch(/secret|example|Chrome|Confidential/);
    expect((await planned(output, { only: ["private"] })).changed).toBe(false);
  });

  test("a scrub says what it must leave inside content", async () => {
    const plan = await planned(zip(pair("a", header({ fork: forkOf("alis", 0, aliasRecord()) }), "")), {
      only: ["private"],
    });
    expect([plan.refusal, codesOf(plan.diagnostics)]).toEqual([null, ["strip.private-content a"]]);
  });

  test("owners and volume folders go only when asked", async () => {
    const input = zip([
      ["a", "x"],
      [".Trashes/501/old", "x"],
    ]);
    expect((await planned(input)).changed).toBe(false);
    const { output } = await stripped(input, { also: ["owner", "volume"] });
    expect([contentsOf(output), await audited(output)]).toEqual([{ a: bytes("x") }, []]);
  });

  test("a misspelt class is refused", async () => {
    await expect(planned(zip([]), { only: ["privat"] })).rejects.toMatchObject({ code: "usage.choice" });
  });
});

describe("nested archives", () => {
  const nest = (inner) => zip([["inner.bin", zip([["deep.zip", inner]])]]);

  test("are cleaned at any depth", async () => {
    const input = nest(zip(pair("a")));
    const { output } = await stripped(input);
    expect(namesIn(contentsOf(contentsOf(output)["inner.bin"])["deep.zip"])).toEqual(["a"]);
  });

  test("are guarded, limited in depth, and untouched when clean", async () => {
    expect((await planned(nest(zip(pair("a", CLIPPING, ""))), { nested: true })).losses).toMatchObject([
      { path: "inner.bin!/deep.zip!/a" },
    ]);
    await expect(planned(nest(zip([])), { nested: true, limits: { depth: 1 } })).rejects.toMatchObject({
      remedy: "raise-limit",
      details: { limit: "depth" },
    });
    expect((await planned(nest(zip([["a", "x"]])), { nested: true })).changed).toBe(false);
  });
});

describe("for any archive", () => {
  const file = fc.record({
    path: fc
      .array(fc.constantFrom("a", "b", "é", "d e", "日本"), { minLength: 1, maxLength: 3 })
      .map((parts) => `${parts.join("/")}.txt`),
    data: fc.uint8Array({ maxLength: 40 }),
    fork: fc.oneof(fc.constant(bytes()), fc.constant(TEXT_FORK), fc.uint8Array({ maxLength: 30 })),
    note: fc.uint8Array({ maxLength: 20 }),
    where: fc.constantFrom("nowhere", "__MACOSX/", ""),
    options: fc.record({
      method: fc.constantFrom(0, 8),
      descriptor: fc.constantFrom(null, "signed", "bare"),
      zip64: fc.boolean(),
      comment: fc.constantFrom("", "c"),
    }),
  });
  const archive = fc.uniqueArray(file, { selector: ({ path }) => path }).chain((files) => {
    const entries = files.flatMap(({ path, data, fork, note, where, options }) => [
      [path, data, options],
      ...(where === "nowhere"
        ? []
        : [[where + path.replace(/[^/]+$/, "._$&"), header({ fork, xattrs: { note } }), options]]),
    ]);
    return fc
      .shuffledSubarray(entries, { minLength: entries.length })
      .map((shuffled) => ({ files, input: zip(shuffled) }));
  });
  const forAny = (check) => fc.assert(fc.asyncProperty(archive, check), { seed: 6, numRuns: 150 });

  test("strip keeps kept entries identical and in order, and is idempotent", () =>
    forAny(async ({ files, input }) => {
      const { output, plan } = await stripped(input, { force: true });
      expect(readZip(output).map(storedForm)).toEqual(
        readZip(input)
          .filter(({ name }) => !name.includes("._"))
          .map(storedForm),
      );
      const needy = files.filter(
        ({ data, fork, where }) =>
          where !== "nowhere" && (fork === TEXT_FORK || (fork.length > 0 && data.length === 0)),
      );
      expect(plan.losses.map(({ path }) => path).sort()).toEqual(needy.map(({ path }) => path).sort());
      const again = await stripped(output);
      expect([again.plan.changed, again.output]).toEqual([false, output]);
    }));

  test("keeping content is idempotent too", () =>
    forAny(async ({ input }) => {
      const { output } = await stripped(input, { keep: ["content"] });
      expect((await planned(output, { keep: ["content"] })).changed).toBe(false);
    }));

  test("merge loses nothing", () =>
    forAny(async ({ files, input }) => {
      const merged = (await written("merge", input)).files;
      expect(Object.keys(merged)).toHaveLength(files.length);
      for (const { path, data, fork, note, where } of files) {
        if (where === "nowhere") expect(merged[path]).toEqual(data);
        else {
          const { entries, xattrs } = readApple(merged[`${path}.as`]);
          expect([entries[1], entries[2] ?? bytes(), xattrs]).toEqual([data, fork, { note }]);
        }
      }
    }));
});
