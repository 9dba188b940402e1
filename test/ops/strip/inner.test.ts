import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  appleFile,
  CLIPPING,
  finderEntry,
  finderInfo,
  header,
  plist,
  TEXT_FORK,
  WHERE_FROMS,
} from "../../support/apple.js";
import { bytes, zeros } from "../../support/bytes.js";
import { holdsBytes } from "../../support/deep-reader.js";
import { codesOf, planned, stripped } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const FROM = { [WHERE_FROMS]: plist(["https://example.com/secret"]) };
const DIRTY = zip(pair("a"));
const LEAKY = zip(pair("a", header({ xattrs: FROM })));
const sha1 = (data) => createHash("sha1").update(data).digest("hex");
const pathsOf = (parts) => [...parts].map(({ path }) => path);

describe("by default", () => {
  const files = Array.from({ length: 2000 }, (_, at) => [`f${at}`, `an ordinary text, number ${at}. `.repeat(20)]);

  test.each([
    ["a ZIP of any name", "level.pak", LEAKY],
    ["a document", "a.docx", LEAKY],
    ["a program that is named as an archive", "a.jar", bytes("#!/bin/sh\n", zeros(20_000), LEAKY)],
    ["a gzipped tar", "data", gzipSync(tar(tarMember("._a", header({ xattrs: FROM })), tarMember("a", "x")))],
    [
      "a wrapper",
      "a.as",
      appleFile([
        [9, finderEntry(finderInfo("TEXTttxt"), FROM)],
        [1, bytes("x")],
      ]),
    ],
  ])("%s loses its address, after thousands of other files", async (_, name, data) => {
    const input = zip([...pair("b"), ...files, [name, data]]);
    const { output, plan } = await stripped(input);
    expect([holdsBytes(input, "secret"), holdsBytes(output, "secret"), plan.unread]).toEqual([true, false, []]);
  });

  test("the plan names the junk at every depth, and not the archives that hold it", async () => {
    const plan = await planned(zip([[".DS_Store"], ["x.zip", zip([["y.zip", DIRTY]])]]));
    expect(pathsOf(plan.junk())).toEqual([".DS_Store", "x.zip!/y.zip!/__MACOSX/._a"]);
  });

  test.each([
    ["cut short", DIRTY.subarray(0, -30), ["error"]],
    ["a web page", "<html><body>Not found</body></html>", []],
    ["empty", "", []],
    ["a RAR", "Rar!\x1a\x07\0".padEnd(30), []],
  ])("an inner ZIP that is %s is an archive that was not read", async (_, data, severities) => {
    const plan = await planned(zip([["x.zip", zip([["in.zip", data]])]]));
    expect([plan.isClean, plan.hasJunk, pathsOf(plan.unreadArchives)]).toEqual([false, false, ["x.zip!/in.zip"]]);
    expect(plan.diagnostics.map(({ severity }) => severity)).toEqual(severities);
  });
});

describe("an inner archive that cleaning would harm", () => {
  const HARMS = {
    "its content": (xattrs) => [["in.zip", zip(pair("a", header({ fork: TEXT_FORK, xattrs }), ""))]],
    "its digest beside it": (xattrs) => {
      const inner = zip(pair("a", header({ xattrs }), "other"));
      return [
        ["in.zip", inner],
        ["lock", `{"sum":"${sha1(inner)}"}`],
      ];
    },
    "the digest of an archive inside it": (xattrs) => {
      const inner = zip(pair("a", header({ xattrs })));
      return [
        [
          "in.zip",
          zip([
            ["deep.zip", inner],
            ["lock", `{"sum":"${sha1(inner)}"}`],
          ]),
        ],
      ];
    },
  };

  describe.each(Object.keys(HARMS))("by %s", (name) => {
    const [plain, leaky] = [HARMS[name]({}), HARMS[name](FROM)];

    test.each([false, true])("stays whole and is named, and the others are cleaned (force: %s)", async (force) => {
      const { output, plan } = await stripped(zip([...plain, ["other.zip", DIRTY]]), { force });
      const contents = contentsOf(output);
      expect([contents["in.zip"], namesIn(contents["other.zip"])]).toEqual([plain[0][1], ["a"]]);
      expect(codesOf(plan.diagnostics)).toEqual([expect.stringMatching(/^inner.kept-whole in.zip/)]);
    });

    test("still counts as junk, and not as unread", async () => {
      const plan = await planned(zip(plain));
      expect([plan.changed, plan.hasJunk, plan.isClean, plan.unreadArchives]).toEqual([false, true, false, []]);
      expect([...plan.junk()]).toEqual([{ path: expect.stringMatching(/^in.zip!.*\._a$/), stays: expect.any(String) }]);
    });

    test("refuses the run with nested, or if it holds an address, which force then removes", async () => {
      expect((await planned(zip(plain), { nested: true })).refusal).not.toBeNull();
      expect((await planned(zip(leaky))).refusal).not.toBeNull();
      expect(holdsBytes((await stripped(zip(leaky), { force: true })).output, "secret")).toBe(false);
    });
  });

  test("keeps its content and loses its address where content is kept", async () => {
    const { output } = await stripped(zip(HARMS["its content"](FROM)), { keep: ["content"] });
    expect([holdsBytes(output, "secret"), holdsBytes(output, Buffer.from(TEXT_FORK))]).toEqual([false, true]);
  });
});

test("nested: false copies inner archives as they are, and does not call them clean", async () => {
  const input = zip([["in.zip", LEAKY]]);
  const { output, plan } = await stripped(input, { nested: false });
  expect([output, plan.isClean, pathsOf(plan.unread)]).toEqual([input, false, ["in.zip"]]);
});

describe("a sidecar that a system wrote unasked", () => {
  test.each([".AppleDouble/a", "@eaDir/a@SynoResource"])("goes, behind the guard: %s", async (name) => {
    const folder = [`${name.split("/")[0]}/`];
    expect(namesIn((await stripped(zip([["a", "x"], folder, [name, header({})]]))).output)).toEqual(["a"]);
    expect((await planned(zip([["a"], [name, CLIPPING]]))).losses).toMatchObject([{ path: "a" }]);
  });

  test("goes, while one that a person asked for stays", async () => {
    const input = zip([
      ["a", "x"],
      ["a:Zone.Identifier", "[ZoneTransfer]\r\nZoneId=3\r\n"],
      ["a.rsrc", TEXT_FORK],
    ]);
    expect(namesIn((await stripped(input)).output)).toEqual(["a", "a.rsrc"]);
  });
});
