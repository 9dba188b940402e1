import { expect, test } from "vitest";
import { looksLikeAliasRecord, parseAliasRecord } from "../../../src/formats/finder/alias.js";
import { be16, bytes, utf8, zeros } from "../../support/bytes.js";
import { aliasRecord } from "../../support/resources.js";

test.each([2, 3])("version %i gives its POSIX path and volume", (version) => {
  expect(parseAliasRecord(aliasRecord({ version }))).toEqual({
    path: "/Users/ann/plan.txt",
    volume: "Macintosh HD",
    user: null,
    server: null,
  });
});

test("a path on a server is joined to its mount point, and the account is named", () => {
  const record = aliasRecord({
    posixPath: "/Jobs/é.txt",
    mountPoint: "/Volumes/Work",
    server: "Studio",
    user: "Ann Lee",
  });
  expect(parseAliasRecord(record)).toMatchObject({
    path: "/Volumes/Work/Jobs/é.txt",
    server: "Studio",
    user: "Ann Lee",
  });
});

test("without a POSIX path the classic one serves, and without that the name", () => {
  expect(parseAliasRecord(aliasRecord({ posixPath: null })).path).toBe("Macintosh HD:Users:ann:plan.txt");
  const bare = { posixPath: null, classicPath: null };
  expect(parseAliasRecord(aliasRecord({ ...bare, name: "Caf\x8e" })).path).toBe("Café");
  expect(parseAliasRecord(aliasRecord({ ...bare, version: 3, name: "雪" })).path).toBe("雪");
});

test("a record cut inside a tag keeps the tags before it, and one cut inside its fixed fields is refused", () => {
  const record = aliasRecord();
  expect(parseAliasRecord(record.subarray(0, 192)).path).toBe("Macintosh HD:Users:ann:plan.txt");
  expect(() => parseAliasRecord(record.subarray(0, 149))).toThrow(expect.objectContaining({ code: "data.truncated" }));
});

test("an unknown version is unsupported", () => {
  expect(() => parseAliasRecord(bytes(zeros(4), be16(150, 4), zeros(142)))).toThrow(
    expect.objectContaining({ code: "alias.version" }),
  );
});

test("only a record whose size and fields all agree is recognised", () => {
  for (const version of [2, 3]) {
    const record = aliasRecord({ version });
    expect(looksLikeAliasRecord(record.subarray(0, 64), record.length)).toBe(true);
    expect(looksLikeAliasRecord(record, record.length + 1)).toBe(false);
  }
  expect(looksLikeAliasRecord(bytes(zeros(4), be16(200, 2), zeros(192)), 200)).toBe(false);
  expect(looksLikeAliasRecord(utf8("plain text ".repeat(20)), 220)).toBe(false);
  expect(looksLikeAliasRecord(zeros(0), 0)).toBe(false);
});
