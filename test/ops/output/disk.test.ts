// hfsutils shares no code with us. It finds a name by searching the tree, so it fails on any that is out of order.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { merge, toBytes } from "../../../src/node/index.js";
import { finderInfo, TEXT_FORK } from "../../support/apple.js";
import { bytes, utf8 } from "../../support/bytes.js";
import { asFolder, codesOf, using, written } from "../../support/library.js";
import { run, scratch, testWith } from "../../support/tools.js";

const metaJson = (fields) => utf8(JSON.stringify({ format: "zipfork-meta", version: 1, ...fields }));
const base64 = (data) => Buffer.from(data).toString("base64");

/** Writes the disk and mounts it. `shell` runs a script, in which names are Mac Roman, and gives what it prints. */
async function mounted(files) {
  const [folder, diagnostics] = [scratch(), []];
  const options = { format: "hfs", onDiagnostic: (one) => diagnostics.push(one) };
  const image = await using(asFolder(files), { name: "Games.zip" }, (archive) =>
    toBytes((sink) => merge(archive, sink, options)),
  );
  writeFileSync(join(folder, "disk"), image);
  const shell = (script) => {
    const env = { ...process.env, HOME: folder, TZ: "UTC", LC_ALL: "C" };
    const result = run("bash", ["-e"], { cwd: folder, env, input: bytes(script) });
    expect([result.status, result.err]).toEqual([0, ""]);
    return result.bytes.toString("latin1");
  };
  return { image: Buffer.from(image), folder, diagnostics, shell, volume: shell("hmount disk") };
}

testWith("hmount")("hfsutils copies back both forks, the Finder Info and the dates, and adds a file", async () => {
  const data = Uint8Array.from({ length: 300_001 }, (_, at) => at % 251);
  const dates = { created: "1991-05-13T10:00:00Z", modified: "1994-03-14T12:30:00Z" };
  const info = bytes("APPLDEMO", [0x20, 0, 0, 5, 0, 7], new Uint8Array(18));
  const { image, shell, folder, diagnostics, volume } = await mounted({
    "Apps/Old/App": data,
    "Apps/Old/App.rsrc": TEXT_FORK,
    "Apps/Old/App.meta.json": metaJson({ dates, finderInfo: { base64: base64(info) } }),
    "Read Me": "hello",
    empty: "",
  });
  expect([diagnostics, image.length]).toEqual([[], 800 * 1024]);
  expect(volume).toContain('"Games');
  expect(image.subarray(-1024, -512)).toEqual(image.subarray(1024, 1536));
  shell("head -c 200000 /dev/zero > new; hcopy -r new :Apps:new; hcopy -m :Apps:Old:App App.bin");
  const copy = readFileSync(join(folder, "App.bin"));
  expect(copy.toString("latin1", 65, 74)).toBe("APPLDEMO\x20");
  const since1904 = (text) => (Date.parse(text) - Date.UTC(1904, 0)) / 1000;
  expect([copy.readUInt32BE(91), copy.readUInt32BE(95)]).toEqual(Object.values(dates).map(since1904));
  expect(copy.subarray(128, 128 + copy.readUInt32BE(83)).equals(data)).toBe(true);
  expect(bytes(copy.subarray(128 + 300_032).subarray(0, copy.readUInt32BE(87)))).toEqual(TEXT_FORK);
  expect(image.includes(Buffer.from(info.subarray(0, 16)))).toBe(true);
  expect(shell("hls -1 :Apps; hcopy -r ':Read Me' -")).toBe("new\nOld\nhello");
});

testWith("hmount")("every character sorts as it does for hfsutils", async () => {
  const codes = Array.from({ length: 255 }, (_, at) => at + 1).filter(
    (code) => !":\n".includes(String.fromCharCode(code)),
  );
  const nameOf = (code) => `x${new TextDecoder("macintosh").decode(Uint8Array.of(code)).replace("/", ":")}`;
  // The code makes each name differ, and the character before it decides the order.
  const { shell } = await mounted(Object.fromEntries(codes.map((code) => [`${nameOf(code)}${code}`, ""])));
  const names = shell("hls -1UN").split("\n").slice(0, -1);
  expect(names).toHaveLength(codes.length);
  const quoted = names.map((name) => `':${name.replace(/[*?[\]{}\\]/, "\\$&").replace("'", "'\\''")}'`).join(" ");
  const theirs = shell(`head -c 819200 /dev/zero > own; hformat own > /dev/null; hmkdir ${quoted}; hls -1UN`);
  expect(theirs.split("\n").slice(0, -1)).toEqual(names);
});

testWith("hmount")("names are cut, made Mac Roman and told apart, each with a warning", async () => {
  const long = "A name that goes on for much too long";
  const names = [`${long} 1.txt`, `${long} 2.txt`, "README", "ReadMe", "a b", "a\u00a0b", "cafe\u0301", "日本", "1:2"];
  const { shell, diagnostics } = await mounted(Object.fromEntries(names.map((name) => [name, "x"])));
  expect(shell("hls -1UN").split("\n").sort()).toEqual(
    [
      ...["", "A name that goes on for muc.txt", "A name that goes  (2).txt", "README", "ReadMe (2)"],
      ...["a b", "a\xcab (2)", "caf\x8e", "__", "1/2"],
    ].sort(),
  );
  expect(codesOf(diagnostics).sort()).toEqual([
    `name.changed ${long} 1.txt`,
    "name.changed 日本",
    `name.clash ${long} 2.txt`,
    "name.clash ReadMe",
    "name.clash a\u00a0b",
  ]);
});

testWith("hmount")("a catalog with four levels and map nodes can be searched and added to", async () => {
  const paths = Array.from({ length: 7000 }, (_, at) => `folder ${at % 7}/a file with the number ${at}`);
  const { shell, image } = await mounted({
    ...Object.fromEntries(paths.map((path) => [path, path])),
    big: new Uint8Array(30e6),
  });
  expect(image.readUInt32BE(1024 + 20)).toBe(1024);
  expect(image.readUInt32BE(1024 + 146)).toBeGreaterThan(2048 * 512);
  shell("mkdir in out; for n in $(seq 1500); do echo $n > in/new$n; done; hcopy -r in/* ':folder 3'");
  expect(shell("hls -1 ':folder 3' | wc -l; hcopy -r ':folder 3:new1500' -")).toBe("2500\n1500\n");
  const expected = paths.filter((path) => path.startsWith("folder 6"));
  expect(shell("hcopy -r ':folder 6:*' out; for f in out/*; do echo \"$(<$f)\"; done").split("\n").sort()).toEqual(
    ["", ...expected].sort(),
  );
});

test("what HFS cannot hold is named, and a destination gets one file", async () => {
  const json = metaJson({
    finderInfo: { base64: base64(finderInfo("TEXTttxt")) },
    xattrs: [{ name: "note", base64: "aGk=" }],
  });
  const { names, diagnostics } = await written("merge", asFolder({ a: "x", "a.meta.json": json }), {
    format: "hfs",
    name: "Notes",
  });
  expect([names, diagnostics.map(({ message }) => message)]).toEqual([
    ["Notes.dsk"],
    ["HFS cannot hold the attribute note"],
  ]);
});

test.each([
  ["2 GiB", () => [{ path: "a", data: { size: 2 ** 31, read: async (_, length) => new Uint8Array(length) } }]],
  ["32,768 files in a folder", () => Array.from({ length: 32_768 }, (_, at) => ({ path: `${at}`, data: bytes("") }))],
])("%s is refused before the first byte", async (_, files) => {
  let sent = 0;
  const work = using(files(), {}, (archive) => merge(archive, () => void sent++, { format: "hfs" }));
  await expect(work).rejects.toMatchObject({ code: "disk.too-large" });
  expect(sent).toBe(0);
});
