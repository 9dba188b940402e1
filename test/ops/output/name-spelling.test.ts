import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { files, unzip } from "../../../src/node/index.js";
import { bytes, utf8 } from "../../support/bytes.js";
import { all, using } from "../../support/library.js";
import { fixed } from "../../support/packages.js";
import { namesIn, SYMLINK, zip } from "../../support/zip.js";

const [NFC, NFD] = ["caf\u00e9", "cafe\u0301"];
const link = (name, target) => [name, utf8(target), { mode: SYMLINK }];

/** The text of each file, and the target of each link. */
async function unzipped(entries, rules = {}) {
  const written = {};
  const destination = {
    rules: { characters: "unix", ignoresCase: false, ignoresUnicodeForm: false, ...rules },
    async add({ path, kind, chunks }) {
      if (kind !== "directory") written[path] = Buffer.from(bytes(...(await all(chunks)))).toString();
    },
  };
  await using(zip(entries), {}, (archive) => unzip(archive, destination));
  return written;
}

describe.each([
  ["a compatibility ideograph", "\ufa19", "\ufa19"],
  ["one beyond the first plane", "\u{2f800}", "\u{2f800}"],
  ["the Ohm, Ångström and kelvin signs", "\u2126\u212b\u212a", "\u2126\u212b\u212a"],
  ["a Greek letter with oxia", "\u1f71", "\u1f71"],
  ["a Hindi letter that NFC splits", "\u095b", "\u095b"],
  ["Arabic marks that NFC reorders", "\u0628\u0651\u064e", "\u0628\u0651\u064e"],
  ["an ideograph beside a voiced kana", "\ufa19\u304b\u3099", "\ufa19\u304c"],
  ["Korean", "\u1112\u1161\u11ab\u1100\u1173\u11af", "\ud55c\uae00"],
  ["two accents on one letter", "e\u0323\u0302", "\u1ec7"],
])("%s", (_, stored, result) => {
  const entries = [[`${stored}/${stored}.png`, "a"]];
  const path = `${result}/${result}.png`;

  test("in fix", async () => {
    expect(namesIn((await fixed(zip(entries))).output)).toEqual([path]);
  });

  test("in unzip, and in a link", async () => {
    expect(await unzipped([...entries, link("l", entries[0][0])])).toEqual({ [path]: "a", l: path });
  });

  test("in files", async () => {
    expect(await using(zip(entries), {}, (archive) => all(files(archive)))).toMatchObject([{ path }]);
  });
});

test.each([
  [`${NFC}.txt`, `${NFD}.txt`],
  [`${NFD}/a`, `${NFC}/a`],
])("%s and its twin keep their names, and each link leads to its own", async (one, other) => {
  const entries = [link("to-one", one), [one, "one"], [other, "other"], link("sub/to-other", `../${other}`)];
  expect(await unzipped(entries)).toEqual({
    [one]: "one",
    [other]: "other",
    "to-one": one,
    "sub/to-other": `../${other}`,
  });
});

test("a link that is thousands of folders deep is spelt beside a signed bundle", async () => {
  const written = await unzipped([["A.app/_CodeSignature/CodeResources", "a"], link("l", `${NFD}/`.repeat(8000))]);
  expect(written.l).toBe(`${NFC}/`.repeat(8000));
});

test.each([
  [`${NFD}.txt`, `${NFC}.txt`, { ignoresUnicodeForm: true }],
  ["README", "readme", { ignoresCase: true }],
  ["a_b", "a?b", { characters: "windows" }],
])("where %s and %s cannot both be, each link still leads to its own file", async (one, other, rules) => {
  const entries = [link("to-other", `d/${other}`), [`d/${one}`, "one"], [`d/${other}`, "other"], link("d/to-one", one)];
  const written = await unzipped(entries, rules);
  expect([written[written["to-other"]], written[`d/${written["d/to-one"]}`]]).toEqual(["other", "one"]);
});

describe.each([
  [NFD, NFD],
  [NFD, NFC],
  [NFC, NFD],
])("a name stored as %j that a list of checksums spells %j", (stored, listed) => {
  const list = `${createHash("md5").update("a").digest("hex")}  ${listed}/${listed}\n`;
  const entries = [
    [`s/${stored}/${stored}`, "a"],
    ["s/MD5SUMS", utf8(list)],
    [`s/${NFD}.txt`, "b"],
  ];
  const names = [`s/${listed}/${listed}`, "s/MD5SUMS", `s/${NFC}.txt`];

  test("takes the list's spelling in fix", async () => {
    expect(namesIn((await fixed(zip(entries))).output)).toEqual(names);
  });

  test("and in unzip, with its links", async () => {
    const written = await unzipped([link("l", entries[0][0]), ...entries]);
    expect([Object.keys(written), written.l]).toEqual([[...names, "l"], names[0]]);
  });
});
