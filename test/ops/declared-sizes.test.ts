// Small inputs that declare much: holes, hard links, and archives inside archives.
import { linkSync, statfsSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import * as zipfork from "../../src/index.js";
import { CLIPPING, HEADER, PRIVATE_HEADER } from "../support/apple.js";
import { bytes, zeros } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { audited, listed, stripped, using, written } from "../support/library.js";
import { hardLinks, sparseMember } from "../support/sparse.js";
import { tar, tarMember } from "../support/tar.js";
import { testWith } from "../support/tools.js";
import { namesIn, pair, zip } from "../support/zip.js";

const HUGE = 200 * 2 ** 30;
const SPARSE = tar(
  sparseMember("big", HUGE, [
    [0, "start"],
    [HUGE - 3, "end"],
  ]),
);
const EXPANSION = { code: "limit.expansion" };
const inodesOf = (path, names) => new Set(names.map((name) => statSync(path(name)).ino)).size;

test.each([
  ["a tar", SPARSE],
  ["a tar.gz", gzipSync(SPARSE)],
  ["an inner tar", zip([["in.tar", SPARSE]])],
])("the holes in %s are not read", async (_, input) => {
  const options = { nested: true, limits: { totalSize: 2 ** 20 } };
  expect((await audited(input, options)).filter(({ code }) => code.includes("unread"))).toEqual([]);
  expect((await stripped(input, options)).plan.unread).toEqual([]);
  expect((await written("recover", input, options)).diagnostics).toEqual([]);
});

test("an archive that lies after a hole is found", async () => {
  const inner = zip(pair("a", PRIVATE_HEADER));
  const size = 3 * 2 ** 20;
  const input = gzipSync(tar(sparseMember("f", size, [[size - inner.length, inner]])));
  const whole = gzipSync(tar(tarMember("f", bytes(zeros(size - inner.length), inner))));
  expect(await audited(input)).toEqual(await audited(whole));
  expect((await audited(input)).map(({ code }) => code)).toContain("download-url");
});

testWith("tar", "truncate", "cmp").each(["gnu", "pax --sparse-version=0.0", "pax --sparse-version=0.1", "pax"])(
  "unzip keeps the holes of GNU tar's format %s",
  (format) => {
    const { shell, path } = workspace();
    const script = `for at in 1 2 3 4 5 6; do truncate -s \${at}M f; echo $at >> f; done; truncate -s 40M f
      tar -S --format=${format} -czf a.tgz f && zipfork unzip a.tgz -d out && cmp f out/f`;
    expect(shell(script).status).toBe(0);
    expect(statSync(path("out/f")).blocks * 512).toBeLessThan(2 ** 20);
  },
);

test("holes that would have to be spelled out are refused before the first byte", async () => {
  const { zipfork: run, tree } = workspace({ "s.tar": SPARSE });
  for (const command of ["cat s.tar big", "merge s.tar -o o.zip", "pack s.tar -o o.zip"])
    expect(run(command)).toMatchObject({ status: 2, out: "", err: expect.stringContaining("--max-expansion") });
  expect(tree()).toEqual(["s.tar"]);
  await expect(listed(SPARSE, { all: true, hash: "sha256" })).rejects.toMatchObject(EXPANSION);
});

test("an abort is heard inside a hole", async () => {
  const stop = new AbortController();
  const options = { signal: stop.signal, limits: { expansion: Number.POSITIVE_INFINITY } };
  setTimeout(() => stop.abort(new Error("stopped")), 20);
  await expect(listed(SPARSE, { ...options, all: true, hash: "sha256" })).rejects.toThrow("stopped");
});

test("hard links stay links in a folder, and are copies elsewhere", async () => {
  const input = tar(tarMember("a", "same"), ...hardLinks("a", 2), tarMember("b", "same"));
  const { zipfork: run, path, text } = workspace({ "h.tar": input });
  for (const command of ["unzip h.tar -d u", "extract h.tar -o e", "strip u -o s", "extract u -o f"]) {
    const out = command.at(-1);
    expect(run(command).status).toBe(0);
    expect(inodesOf(path, [`${out}/a`, `${out}/l0`, `${out}/l1`])).toBe(1);
    expect([inodesOf(path, [`${out}/a`, `${out}/b`]), text(`${out}/l1`)]).toEqual([2, "same"]);
  }
  expect((await written("unzip", input)).files.l1).toEqual(bytes("same"));
});

test("the links of two inner archives with one name are not mixed up", () => {
  const inner = (text) => tar(tarMember("a", text), ...hardLinks("a", 1));
  const input = zip(["one", "two"].map((text) => ["i.tar", inner(text)]));
  const { zipfork: run, tree, text } = workspace({ "o.zip": input });
  expect(run("unzip --nested o.zip -d out").status).toBe(0);
  expect(
    tree("out")
      .map((name) => text(`out/${name}`))
      .sort(),
  ).toEqual(["one", "one", "two", "two"]);
});

test("a cleaned copy of a folder links only the files that it leaves as they were", () => {
  const { zipfork: run, path, read } = workspace({ "in/a.zip": zip(pair("a")) });
  linkSync(path("in/a.zip"), path("in/b.zip"));
  expect(run("strip --nested in -o out").status).toBe(0);
  expect([namesIn(read("out/a.zip")), namesIn(read("out/b.zip"))]).toEqual([["a"], ["a"]]);
});

test("copies of a hard link count toward the limits", async () => {
  const input = gzipSync(tar(tarMember("a", zeros(2 ** 20)), ...hardLinks("a", 2000)));
  await expect(written("merge", input)).rejects.toMatchObject(EXPANSION);
});

const LINKED_ZIP = tar(
  tarMember("i.zip", zip(pair("c", CLIPPING, ""))),
  ...hardLinks("i.zip", 3, (at) => `l${at}.zip`),
);

test("an inner archive with several names is recovered once, under any name that is asked for", async () => {
  const foldersOf = async (options) => [
    ...new Set((await written("recover", LINKED_ZIP, options)).names.map((name) => name.split("/")[0])),
  ];
  expect(await foldersOf({})).toEqual(["i.zip"]);
  expect(await foldersOf({ paths: ["l2.zip!/c"] })).toEqual(["l2.zip"]);
});

test("a fork with several names is converted once, but another fork beside the same data is not passed over", async () => {
  const link = (name, target) => tarMember(name, "", { type: "1", link: target });
  const input = tar(
    tarMember("._a", CLIPPING),
    tarMember("a"),
    link("._b", "._a"),
    link("b", "a"),
    tarMember("._c", CLIPPING),
    link("c", "a"),
  );
  const { summary } = await written("unzip", input);
  expect(summary.kept.map(({ recovered }) => recovered)).toEqual(["a recovered", "a recovered", "c recovered"]);
  expect([...new Set((await written("recover", input)).names.map((name) => name[0]))]).toEqual(["a", "c"]);
});

testWith("tar")("the names of a cleaned inner archive are still links", async () => {
  const input = tar(tarMember("i.zip", zip(pair("a", HEADER))), ...hardLinks("i.zip", 2, (at) => `l${at}.zip`));
  const { shell, path, read } = workspace({ "c.tar": (await stripped(input, { nested: true })).output });
  expect(shell("tar -xf c.tar").status).toBe(0);
  expect([inodesOf(path, ["i.zip", "l0.zip", "l1.zip"]), namesIn(read("l1.zip"))]).toEqual([1, ["a"]]);
});

test("archives inside archives share one limit, in bytes and in entries", async () => {
  const many = (inner) => zip(Array.from({ length: 8 }, (_, at) => [`${at}.zip`, inner]));
  const limits = { expansion: 100 };
  await expect(audited(many(many(zip([["a", "x"]]))), { limits })).rejects.toMatchObject(EXPANSION);
  await expect(audited(gzipSync(gzipSync(tar(tarMember("a", zeros(2 ** 22))))), { limits })).rejects.toMatchObject(
    EXPANSION,
  );
  await expect(listed(gzipSync(tar(...Array(1000).fill(tarMember("a")))), { limits })).rejects.toMatchObject(EXPANSION);
});

test("what is declared must fit in the free space, and nothing is written if it does not", () => {
  const { zipfork: run, write, tree, folder } = workspace();
  const { bavail, bsize } = statfsSync(folder);
  const claim = { size: 4 * bavail * bsize, zip64: true };
  write(
    "a.zip",
    zip([
      ["small", "x"],
      ["big", "x", claim],
    ]),
  );
  write("b.zip", zip([["in.zip", zip([["a", zeros(2 ** 12), { method: 0 }]]), claim]]));
  const unlimited = "--max-total-size 9000000G --max-expansion 9000000G";
  const refusal = /cannot be written: it needs .*, and the disk has .* free/;
  expect(run(`unzip a.zip -d out ${unlimited}`)).toMatchObject({ status: 2, err: expect.stringMatching(refusal) });
  const { out, err } = run(`list --nested b.zip ${unlimited}`, { env: { ...process.env, TMPDIR: folder } });
  expect(out + err).toMatch(refusal);
  expect(tree()).toEqual(["a.zip", "b.zip"]);
});

test.each([
  ["ZIP", zip([...pair("a"), ["b", zeros(5000), { method: 0 }]])],
  ["tar", tar(tarMember("._b", HEADER), tarMember("b", zeros(5000)))],
])("a cleaned %s asks for room before it writes", async (_, input) => {
  const events = [];
  const sink = Object.assign(() => void events.push("write"), { checkRoom: (size) => events.push(size) });
  await using(input, {}, (archive) => zipfork.strip(archive, sink));
  expect(events[0]).toBeGreaterThanOrEqual(5000);
  expect(events[0]).toBeLessThan(5100);
});
