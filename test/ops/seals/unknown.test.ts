import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { tarOf } from "../../support/images.js";
import { stripped } from "../../support/library.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const INNER = zip(pair("a"));
const digest = (name, form, data = INNER) => createHash(name).update(data).digest(form);
const withFile = (name, data) =>
  zip([
    ["inner.zip", INNER],
    [name, data],
  ]);
const expectRefusal = (input, where) =>
  expect(stripped(input, { nested: true })).rejects.toMatchObject({
    code: "strip.signature",
    message: expect.stringContaining(where),
  });

describe.each(["md5", "sha1", "sha256", "sha512"])("an inner archive is sealed by its %s", (name) => {
  test.each([
    ["hex", `{"sum":"${digest(name, "hex")}"}`],
    ["capitals", `Hash: ${digest(name, "hex").toUpperCase()}\r\n`],
    ["hex that runs on from other hex", `url=a%2F${digest(name, "hex")}beef`],
    ["base64", `integrity ${name}-${digest(name, "base64")}`],
    ["base64 for addresses", `<a sum="${digest(name, "base64url")}"/>`],
    ["UTF-16", Buffer.from(`\ufeffHash : ${digest(name, "hex")}`, "utf16le")],
  ])("in %s", (_, text) => expectRefusal(withFile("lock", text), "lock"));

  test("in a name", () => expectRefusal(tarOf({ [`cache/${digest(name, "hex")}.zip`]: INNER }), "the name cache/"));
});

test("a long text is searched to its end", () =>
  expectRefusal(withFile("lock", "words ".repeat(100_000) + digest("sha1", "hex")), "SHA-1 of inner.zip"));

test.each([
  ["another file's digest", digest("sha256", "hex", "other")],
  ["a file that is no text", `\0${digest("sha256", "hex")}`],
])("%s seals nothing", async (_, text) => {
  const { output } = await stripped(withFile("lock", text), { nested: true });
  expect(namesIn(contentsOf(output)["inner.zip"])).toEqual(["a"]);
});

test("the junk beside a sealed archive goes while that archive stays as it is", async () => {
  const { output } = await stripped(zip([...pair("inner.zip", undefined, INNER), ["lock", digest("md5", "hex")]]));
  expect([namesIn(output), contentsOf(output)["inner.zip"]]).toEqual([["inner.zip", "lock"], INNER]);
});
