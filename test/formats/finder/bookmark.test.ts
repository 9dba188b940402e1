import fc from "fast-check";
import { expect, test } from "vitest";
import { ZipforkError } from "../../../src/base/errors.js";
import { DEFAULT_LIMITS } from "../../../src/base/limits.js";
import { isBookmark, parseBookmark } from "../../../src/formats/finder/bookmark.js";
import { utf8 } from "../../support/bytes.js";
import { bookmark } from "../../support/resources.js";

test.each([false, true])("the target, volume and creator are read (alias file: %s)", (aliasFile) => {
  const data = bookmark({ aliasFile, path: ["Users", "ann", "雪.txt"] });
  expect(isBookmark(data.subarray(0, 20))).toBe(true);
  expect(parseBookmark(data, DEFAULT_LIMITS)).toEqual({
    path: "/Users/ann/雪.txt",
    volume: "Macintosh HD",
    user: "ann",
    server: null,
  });
});

test("a network volume gives its server and account, but never a password", () => {
  const data = bookmark({ user: null, mountUrl: "smb://lee:secret@files.example/Work" });
  expect(parseBookmark(data, DEFAULT_LIMITS)).toMatchObject({ user: "lee", server: "files.example" });
});

test.each(["book", "bookmarks of the year, in order", "book\tauthor\tyear\n1\t2\t3\n", "alison wrote this letter"])(
  "the text %j is no bookmark",
  (text) => {
    expect(isBookmark(utf8(text))).toBe(false);
    expect(() => parseBookmark(utf8(text), DEFAULT_LIMITS)).toThrow(
      expect.objectContaining({ code: "bookmark.no-header" }),
    );
  },
);

test("a path may repeat a name, but not a long one without end", () => {
  expect(parseBookmark(bookmark({ path: ["a", "a", "a"] }), DEFAULT_LIMITS).path).toBe("/a/a/a");
  const data = bookmark({ path: Array(500).fill("x".repeat(2000)) });
  expect(() => parseBookmark(data, DEFAULT_LIMITS)).toThrow(expect.objectContaining({ code: "bookmark.overlapping" }));
});

test("items count against the limit on objects", () => {
  const limits = { ...DEFAULT_LIMITS, plistObjects: 5 };
  expect(() => parseBookmark(bookmark(), limits)).toThrow(expect.objectContaining({ code: "limit.plist-objects" }));
});

test("a spoiled bookmark gives a result or a typed error", () => {
  const sound = bookmark({ mountUrl: "afp://a@b/c" });
  const property = fc.property(fc.nat(sound.length - 1), fc.nat(255), (at, value) => {
    try {
      return "path" in parseBookmark(sound.with(at, value), DEFAULT_LIMITS);
    } catch (error) {
      return error instanceof ZipforkError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
