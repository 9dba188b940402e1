import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CLIPPING, HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { deb, digest } from "../../support/installers.js";
import { planned, stripped } from "../../support/library.js";
import { run, testWith } from "../../support/tools.js";
import { contentsOf, namesIn, pair, zip } from "../../support/zip.js";

const filesOf = (name) => [
  ["._opt", HEADER],
  ["opt/", ""],
  [`opt/._${name}`, HEADER],
  [`opt/${name}`, "hello\n"],
  [`opt/${name}.zip`, zip(pair("x"))],
];
const through = (program) => (input) => run(program, ["-c"], { input }).bytes;
const PACKS = { ".gz": gzipSync, ".xz": through("xz"), ".zst": through("zstd"), "": (plain) => plain };

testWith("dpkg", "xz", "zstd").each(Object.entries(PACKS))("dpkg installs two cleaned packages: tar%s", (...pack) => {
  const control = (name) => ({ conffiles: `/opt/._${name}\n/opt/${name}\n`, "._control": HEADER });
  const [one, two] = ["one", "two"].map((name) => deb(name, filesOf(name), { pack, control: control(name) }));
  const space = workspace({ "one.deb": one, "two.deb": two });
  const dpkg = (root, words) =>
    space.shell(
      `mkdir -p ${root}/var/lib/dpkg; PATH=$PATH:/usr/sbin:/sbin dpkg --root "$PWD/${root}" --log /dev/null --force-not-root ${words}`,
    );
  expect(dpkg("before", "-i one.deb two.deb").err).toContain("trying to overwrite '/._opt'");
  expect(space.zipfork("strip -qi one.deb two.deb")).toMatchObject({ status: 0, err: "" });
  expect(dpkg("root", "-i one.deb two.deb")).toMatchObject({ status: 0, err: "" });
  expect(space.tree("root/opt")).toEqual(["one", "one.zip", "two", "two.zip"]);
  expect(namesIn(space.read("root/opt/one.zip"))).toEqual(["x"]);
  expect(space.text("root/var/lib/dpkg/info/one.md5sums")).toBe(
    `${digest("md5", "hello\n")}  opt/one\n${digest("md5", space.read("root/opt/one.zip"))}  opt/one.zip\n`,
  );
  expect(space.text("root/var/lib/dpkg/info/one.conffiles")).toBe("/opt/one\n");
  expect(Buffer.from(space.read("one.deb")).includes(`data.tar${pack[0]} `)).toBe(true);
});

test("the renewal is reported, also from inside a ZIP, and leaves nothing to do", async () => {
  const { plan, output } = await stripped(zip([["a.deb", deb("a", filesOf("a"))]]));
  expect(plan.renewed).toEqual([{ kind: "checksums", path: "a.deb!/control.tar.gz!/md5sums" }]);
  expect((await planned(bytes(contentsOf(output)["a.deb"]))).isClean).toBe(true);
});

test.each([
  ["strip.signature", "is signed", deb("a", filesOf("a"), { more: [["_gpgorigin", "signature"]] })],
  [
    "strip.signature",
    "has a wrong checksum",
    deb("a", filesOf("a"), { control: { md5sums: `${"0".repeat(32)}  opt/a.zip\n` } }),
  ],
  [
    "strip.content",
    "would lose a fork",
    deb("a", [
      ["._Note", CLIPPING],
      ["Note", ""],
    ]),
  ],
])("%s: a package that %s is refused, and stays whole inside a ZIP", async (code, _, input) => {
  await expect(stripped(input)).rejects.toMatchObject({ code });
  const plan = await planned(zip([["a.deb", input]]));
  expect([plan.changed, plan.unread.map((part) => part.code)]).toEqual([false, ["inner.kept-whole"]]);
});
