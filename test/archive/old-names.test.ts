import { expect, test } from "vitest";
import { extract, open, toBytes, unzip } from "../../src/node/index.js";
import { zip } from "../support/zip.js";

async function heard(operation, name, options = {}) {
  const archive = await open(zip([[name, "x"]]), options);
  const said = [];
  await toBytes((sink) => operation(archive, sink, { onDiagnostic: (one) => said.push(one) }));
  return said;
}

// The bytes are Python's.
test.each([
  ["gbk", "作业报告", "d7f7d2b5b1a8b8e6"],
  ["shift_jis", "課題レポート", "89db91e8838c837c815b8367"],
  ["shift_jis", "表", "955c"],
  ["big5", "作業報告", "a740b77eb3f8a769"],
  ["euc-kr", "과제보고서", "b0fac1a6bab8b0edbcad"],
  ["cp866", "Отчёт", "8ee2e7f1e2"],
  ["windows-1251", "Отчет", "cef2f7e5f2"],
  ["cp437", "Übung für", "9a62756e6720668172"],
  ["windows-1252", "résumé", "72e973756de9"],
])("a name in %s gets a note that shows %s first", async (encoding, text, hex) => {
  const name = Buffer.from(hex, "hex");
  expect(await heard(unzip, name)).toMatchObject([
    { code: "name.encoding", details: { encoding }, message: expect.stringContaining(`is "${text}" in ${encoding}`) },
  ]);
  expect(await heard(unzip, name, { encoding })).toEqual([]);
});

test("a name in UTF-8 gets none", async () => expect(await heard(unzip, "résumé")).toEqual([]));

test("a ZIP from extract comes with a warning for a name that Windows refuses", async () => {
  expect(await heard(extract, "Folder/Icon\r")).toMatchObject([{ code: "name.windows", path: "Folder/Icon\r" }]);
});
