import { expect, test } from "vitest";
import { loadDecoder } from "../../src/node/engine.js";
import { run, testWith } from "../support/tools.js";

test.each([
  ["windows-1252", "4974927320803530", "It’s €50"],
  ["latin1", "9280e9", "’€é"],
  ["MacRoman", "8edb", "é€"],
  ["x-mac-roman", "8e", "é"],
  ["utf8", "c3a9", "é"],
  ["IBM437", "82", "é"],
  ["cp949", "8c63b0a1", "똠가"],
  ["MacKorean", "b0a1", "가"],
  ["x-mac-japanese", "955c", "表"],
  ["MacCE", "fc", "Ł"],
  ["iso-2022-jp", "1b2442467c1b2842", "日"],
])("%s reads %s as %s", async (label, hex, text) => {
  expect((await loadDecoder(label))(Buffer.from(hex, "hex"))).toBe(text);
});

/** Our label, Python's name, and text that needs the encoding's own letters. */
const SCRIPTS = [
  ["windows-1250", "cp1250", "Łódź „š”"],
  ["windows-1251", "cp1251", "Ґанок №€"],
  ["windows-1253", "cp1253", "Άλφα€"],
  ["windows-1254", "cp1254", "İığş€"],
  ["windows-1255", "cp1255", "שלום₪"],
  ["windows-1256", "cp1256", "سلام€"],
  ["windows-1257", "cp1257", "Rīga€"],
  ["windows-874", "cp874", "ไทย€"],
  ["iso-8859-2", "iso8859_2", "Łódź"],
  ["iso-8859-8-i", "iso8859_8", "שלום"],
  ["iso-8859-15", "iso8859_15", "œ€"],
  ["iso-8859-16", "iso8859_16", "șț€"],
  ["koi8-r", "koi8_r", "Ёлка"],
  ["koi8-u", "koi8_u", "Їжак"],
  ["cp850", "cp850", "øÂ"],
  ["cp866", "cp866", "Ёлка№"],
  ["MacCyrillic", "mac_cyrillic", "Ґанок ґ€"],
  ["MacGreek", "mac_greek", "Άλφα"],
  ["MacTurkish", "mac_turkish", "İığş"],
  ["MacIceland", "mac_iceland", "Þð"],
  ["MacLatin2", "mac_latin2", "Łódź"],
  ["shift_jis", "cp932", "表示①ｱ"],
  ["euc-jp", "euc_jp", "表示ｱ"],
  ["euc-kr", "cp949", "똠방각하"],
  ["gbk", "gbk", "简体镕"],
  ["gb18030", "gb18030", "简体𠀀"],
  ["big5", "big5", "許功蓋"],
  ["utf-16be", "utf_16_be", "é𠀀"],
];

testWith("python3")("text that Python encodes is read back", async () => {
  const script = "import json, sys\nfor _, name, text in json.load(sys.stdin.buffer): print(text.encode(name).hex())";
  const encoded = run("python3", ["-c", script], { input: JSON.stringify(SCRIPTS) }).out.split("\n");
  for (const [row, [label, , text]] of SCRIPTS.entries())
    expect.soft((await loadDecoder(label))(Buffer.from(encoded[row], "hex")), label).toBe(text);
});

test.each(["klingon", "constructor"])("%s is no encoding", async (label) => {
  await expect(loadDecoder(label)).rejects.toMatchObject({ code: "usage.encoding" });
});
