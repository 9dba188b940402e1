import { expect, test } from "vitest";
import { audit, pack } from "../../src/node/index.js";
import { header, plist, WHERE_FROMS } from "../support/apple.js";
import { all, audited, listed, shown, stripped, using, written } from "../support/library.js";
import { pair, zip } from "../support/zip.js";

const having = (name, xattrs) => pair(name, header({ xattrs }));
const text = (length) => Buffer.alloc(length, "a");
const INPUT = zip([...having("a", { "x.y": text(600), "x.z": text(600) }), ...having("b", { "x.y": text(10) })]);
const limited = (attributeSize) => ({ limits: { attributeSize } });
const REFUSAL = { code: "limit.attribute-size", details: { path: "a" } };

test("extract, merge and pack refuse a file whose attributes are together past the limit", async () => {
  await expect(written("extract", INPUT, limited(1199))).rejects.toMatchObject(REFUSAL);
  await expect(written("merge", INPUT, limited(1199))).rejects.toMatchObject(REFUSAL);
  await expect(using(INPUT, limited(1199), (archive) => pack(archive, () => {}))).rejects.toMatchObject(REFUSAL);
  expect((await written("merge", INPUT, limited(1200))).names).toEqual(["a.as", "b.as"]);
});

test("list and strip do not mind them", async () => {
  expect((await listed(INPUT, limited(1))).records).toHaveLength(2);
  expect((await listed((await stripped(INPUT, limited(1))).output)).records).toEqual([]);
});

test("show gives their names and sizes with an error, and goes on", async () => {
  const { records, diagnostics } = await shown(INPUT, limited(1199));
  expect(records[0].xattrs[0]).toMatchObject({ name: "x.y", size: 600, value: null });
  expect(records[1].xattrs[0].value).toBe("aaaaaaaaaa");
  expect(diagnostics).toMatchObject([{ code: "limit.attribute-size", severity: "error", path: "a" }]);
});

test("audit does not take an address that it has not decoded for none", async () => {
  const input = zip(having("a", { [WHERE_FROMS]: plist([`https://example.com/${"a".repeat(600)}`]) }));
  const codes = (await audited(input, limited(500))).map(({ code }) => code);
  expect(codes).toEqual(expect.arrayContaining(["undecodable-attribute", "unreadable"]));
});

test("the large values of an audit share the limit, small ones are still decoded, and a second audit agrees", () => {
  const large = ["a", "b", "c"].flatMap((name) => having(name, { "x.y": text(600_000) }));
  return using(zip([...large, ...having("d", { "x.y": text(10) })]), limited(1_200_000), async (archive) => {
    for (const _ of [1, 2]) {
      const findings = await all(audit(archive, { only: ["unknown-attribute", "undecodable-attribute"] }));
      expect(findings.filter(({ code }) => code === "unknown-attribute").map(({ path }) => path)).toEqual([
        "a",
        "b",
        "d",
      ]);
      expect(findings[2]).toMatchObject({ path: "c", value: { name: "x.y", size: 600_000 } });
    }
  });
});
