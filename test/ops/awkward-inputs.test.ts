// Inputs that once took far more than their size. Their timing is in the benchmark.
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { fromBase64, toBase64, tryUtf8 } from "../../src/base/text.js";
import { parseResourceFork } from "../../src/formats/resource-map/resource-fork.js";
import { header, PRIVATE_HEADER } from "../support/apple.js";
import { hardLinked, sharedReferences } from "../support/awkward.js";
import { bytes, utf8, zeros } from "../support/bytes.js";
import { audited, codesOf, itemsOf, listed, statuses, stripped } from "../support/library.js";
import { tar, tarMember } from "../support/tar.js";
import { pair, zip } from "../support/zip.js";

/** A source that notes each read. */
function counting(data) {
  const reads = [];
  const read = async (offset, length) => {
    reads.push({ offset, length });
    return data.subarray(offset, offset + length);
  };
  return { source: { size: data.length, read }, reads };
}

test("a fork cannot have more resources than a map has room for, however large it is", () => {
  expect(parseResourceFork(sharedReferences(2 ** 20, 2))).toHaveLength(8192);
  expect(() => parseResourceFork(sharedReferences(2 ** 20, 20))).toThrow(
    expect.objectContaining({ code: "fork.overlapping" }),
  );
});

test("the headers of one file share the limit on one header", async () => {
  const [data, rival] = pair("a", header({ xattrs: { x: zeros(1000) } }));
  const input = zip([data, rival, rival, rival]);
  expect(await statuses(input, { limits: { headerSize: 4000 } })).toEqual(["orphan a", "orphan a", "paired a"]);
  await expect(listed(input, { limits: { headerSize: 3000 } })).rejects.toMatchObject({ code: "limit.header-size" });
});

describe("pax records that are too large to keep in memory", () => {
  const filler = zeros(33 * 2 ** 20);
  const stays = { "SCHILY.xattr.user.filler": filler, "SCHILY.acl.access": "user:ann:rw-" };
  const input = tar(tarMember("a", "data", { pax: { ...stays, "SCHILY.xattr.org.example.note": "secret" } }));

  test("are read again when they are wanted", async () => {
    const { source, reads } = counting(input);
    const [item] = await itemsOf(source);
    expect(item.metadata.xattrs).toEqual([{ name: "org.example.note", bytes: bytes("secret") }]);
    expect(reads.filter(({ length }) => length > filler.length)).toHaveLength(2);
    expect(JSON.stringify(await audited(input))).toContain("user:ann:rw-");
  });

  test("are edited like any others", async () => {
    const { output } = await stripped(gzipSync(input, { level: 1 }));
    expect(gunzipSync(output).equals(tar(tarMember("a", "data", { pax: stays })))).toBe(true);
  });
});

describe("an inner archive with hard links", () => {
  const large = ["large", zeros(300_000), { method: 0 }];
  const inner = zip([large, ...pair("a", PRIVATE_HEADER)]);

  test("has the findings that copies of it would have", async () => {
    const copies = tar(...["in.zip", "link-0", "link-1"].map((name) => tarMember(name, inner)));
    const findings = await audited(hardLinked(inner, 2), { name: "x.tar" });
    expect(findings.filter(({ code }) => code === "download-url").map(({ path }) => path)).toEqual([
      "in.zip!/a",
      "link-0!/a",
      "link-1!/a",
    ]);
    expect(findings).toEqual(await audited(copies, { name: "x.tar" }));
  });

  test("is opened once for an audit", async () => {
    const readsInside = async (links) => {
      const { source, reads } = counting(hardLinked(inner, links));
      await audited(source);
      return reads.filter(({ offset }) => offset > 512 && offset < inner.length).length;
    };
    expect(await readsInside(50)).toBe(await readsInside(1));
  });

  test("is refused at the first link if all of them would pass the limit on entries", async () => {
    const options = { nested: true, all: true, limits: { entries: 20 } };
    const { records, diagnostics } = await listed(hardLinked(inner, 9), options);
    expect(records.filter(({ path }) => path.endsWith("!/a")).map(({ path }) => path)).toEqual(["in.zip!/a"]);
    expect(codesOf(diagnostics)).toEqual(Array.from({ length: 9 }, (_, at) => `limit.entries link-${at}`));
  });
});

test.each([0, 1, 12_287, 12_288, 12_289, 100_000])("%i bytes go to base64 and back, a piece at a time", (length) => {
  const data = zeros(length).map((_, at) => at * 7);
  expect(toBase64(data)).toBe(Buffer.from(data).toString("base64"));
  expect(Buffer.from(data).equals(fromBase64(toBase64(data)))).toBe(true);
});

test("a long value is text only if all of it is UTF-8", () => {
  const text = "\ufeffé\ufffd".repeat(5000);
  expect(tryUtf8(utf8(text))).toBe(text);
  expect(tryUtf8(bytes(utf8(text), [0x80]))).toBe(null);
});
