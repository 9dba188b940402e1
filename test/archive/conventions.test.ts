import { describe, expect, test } from "vitest";
import {
  appleFile,
  CLIPPING,
  DOUBLE,
  finderInfo,
  HEADER,
  header,
  plist,
  QUARANTINE,
  quarantine,
  TEXT_FORK,
  WHERE_FROMS,
} from "../support/apple.js";
import { be16, bytes, utf8, zeros } from "../support/bytes.js";
import { asFolder, audited, codesOf, itemsOf, listed, statuses, stripped } from "../support/library.js";
import { afpInfo, finderDat, finderRecord } from "../support/sidecars.js";
import { namesIn, zip } from "../support/zip.js";

const ADDRESS = plist(["https://files.example.com/a?token=s3cret"]);
const LIVE_QUARANTINE = "0083;6553f100;Safari;";
const zipOf = (files) => zip(Object.entries(files));
const ALSO = { also: ["sidecars"] };

const COPIES = {
  Synology: {
    "d/Note": "",
    "d/@eaDir/Note@SynoResource": header({ fork: TEXT_FORK, finder: finderInfo("clptMACS") }),
    "d/@eaDir/Note@SynoEAStream": header({ xattrs: { [WHERE_FROMS]: ADDRESS } }),
  },
  "PC Exchange": {
    "d/NOTE": "",
    "d/FINDER.DAT": finderRecord("Note", "NOTE", "clptMACS"),
    "d/RESOURCE.FRK/NOTE": TEXT_FORK,
  },
  "PC Exchange on Linux": {
    "d/finder.dat": finderRecord("Note", "NOTE.CLP", "clptMACS"),
    "d/resource.frk/note.clp": TEXT_FORK,
    "d/note.clp": "",
  },
  "File Exchange, with a long name": {
    "d/A long note?": "x",
    "d/A long note_": "",
    "d/FINDER.DAT": finderRecord("A long note?", "ALONGN~1", "clptMACS"),
    "d/RESOURCE.FRK/ALONGN~1": TEXT_FORK,
  },
  "File Exchange, with a name like a sidecar's": {
    "d/Game.rsrc": "",
    "d/FINDER.DAT": finderRecord("Game.rsrc", "GAME~1.RSR", "clptMACS"),
    "d/RESOURCE.FRK/GAME~1.RSR": TEXT_FORK,
  },
  "NTFS streams": { "d/Note": "", "d/Note:AFP_AfpInfo": afpInfo("clptMACS"), "d/Note:AFP_Resource": TEXT_FORK },
  "NTFS streams, seen from Windows": {
    "d/Note": "",
    "d/Note\uf03aAFP_AfpInfo\uf03a$DATA": afpInfo("clptMACS"),
    "d/Note\uf03aAFP_Resource\uf03a$DATA": TEXT_FORK,
  },
};

describe.each(Object.entries(COPIES))("%s", (_, files) => {
  const dataFiles = Object.keys(files).filter((path) => files[path].length <= 1);

  test.each([zipOf, asFolder])("gives the file its fork and type (%#)", async (asInput) => {
    const items = await itemsOf(asInput(files));
    expect(items.map(({ path }) => path)).toEqual(dataFiles);
    expect(items.filter(({ metadata }) => metadata)).toMatchObject([
      {
        size: 0,
        status: "paired",
        diagnostics: [],
        metadata: { resourceFork: TEXT_FORK, finderInfo: finderInfo("clptMACS") },
      },
    ]);
  });

  test("strip removes the sidecars by default, and guards them", async () => {
    const staying = Object.keys(files).filter((path) => !path.endsWith("@SynoEAStream"));
    await expect(stripped(zipOf(files))).rejects.toMatchObject({ code: "strip.content" });
    expect(namesIn((await stripped(zipOf(files), { keep: ["content"] })).output)).toEqual(staying);
    expect(namesIn((await stripped(zipOf(files), { force: true })).output)).toEqual(dataFiles);
  });
});

test("audit finds an address in Synology's attributes and in a stream", async () => {
  const input = zipOf({ ...COPIES.Synology, a: "x", "a:com.apple.metadata\uf022kMDItemWhereFroms": ADDRESS });
  const found = (await audited(input)).filter((finding) => JSON.stringify(finding).includes("s3cret"));
  expect(found.map(({ path }) => path)).toEqual(["d/Note", "a"]);
});

test("streams become attributes", async () => {
  const [{ metadata }] = await itemsOf(
    zipOf({ a: "x", "a:com.apple.quarantine": LIVE_QUARANTINE, "a:com.apple.TextEncoding": "utf-8;134217984" }),
  );
  expect(metadata.xattrs).toEqual([
    { name: QUARANTINE, bytes: bytes(LIVE_QUARANTINE) },
    { name: "com.apple.TextEncoding", bytes: bytes("utf-8;134217984") },
  ]);
});

test("ordinary files with the names of sidecars stay ordinary", async () => {
  const names = [
    ...["a", "@eaDir/a@SynoResource", "@eaDir/a/thumbnail.jpg", "FINDER.DAT", "RESOURCE.FRK/a", ".rsrc/a", ".finf/a"],
    ...["a:AFP_AfpInfo", "a:AFP_Resource", "a:com.apple.quarantine", "a:com.apple.notes.txt", "XtraStuf.mac/a"],
  ];
  const input = zip(names.map((name) => [name, "\nA page of somebody's notes. ".repeat(9)]));
  expect(await statuses(input)).toEqual(names.map((name) => `plain ${name}`));
  expect(namesIn((await stripped(input, ALSO)).output)).toEqual(names);
});

describe("FINDER.DAT", () => {
  const numbers = Array.from({ length: 12 }, (_, at) => at);
  const records = numbers.map((at) => finderRecord(`File ${at}`, `F${at}.TXT`, "TEXTttxt"));
  const files = {
    "FINDER.DAT": finderDat(zeros(92), finderRecord("Deleted", "GONE"), ...records),
    ...Object.fromEntries(numbers.map((at) => [`F${at}.TXT`, "text"])),
  };

  test("describes each file of its folder, past free slots and the ends of clusters", async () => {
    const items = await itemsOf(zipOf(files));
    expect(items.map(({ metadata }) => metadata.realName)).toEqual(numbers.map((at) => `File ${at}`));
    expect(items[11].metadata.dates).toMatchObject({
      created: Date.UTC(2000, 0),
      modified: Date.UTC(2000, 0, 1, 0, 1),
    });
  });

  test("is removed once, and stays while any file needs its record", async () => {
    expect((await stripped(zipOf(files), ALSO)).plan.summary.sidecars).toBe(1);
    const input = zipOf({ ...files, "RESOURCE.FRK/GONE": TEXT_FORK });
    expect(await statuses(input)).toContain("orphan GONE");
    expect(namesIn((await stripped(input, { ...ALSO, keep: ["content"] })).output)).toContain("FINDER.DAT");
  });
});

describe("a header finds its data file", () => {
  const double = (...entries) => appleFile(entries, { magic: DOUBLE });
  const pointingTo = (path) => double([100, bytes(be16(path.length), path)], [2, TEXT_FORK]);
  const named = (name) => double([3, utf8(name)], [2, TEXT_FORK]);

  test.each([
    ["by entry 100", { "d/DATA": "x", "d/OTHER": "x", "d/R.OTHER": pointingTo("DATA") }, ["d/DATA"]],
    ["by the last part of entry 100", { "d/DATA": "x", "d/%OTHER": pointingTo("/DISK/OLD/DATA") }, ["d/DATA"]],
    ["in its own folder only", { DATA: "x", "d/%OTHER": pointingTo("../DATA") }, ["d/OTHER"]],
    ["by name, in a copied pair", { a: "x", "%a": pointingTo("a"), b: "x", "%b": pointingTo("a") }, ["a", "b"]],
    ["where A/UX has cut its name", { ABCDEFGHIJKLMN: "x", "%ABCDEFGHIJKLM": HEADER }, ["ABCDEFGHIJKLMN"]],
    ["but not where nothing had to be cut", { ABCD: "x", "%ABC": HEADER }, ["ABC"]],
    [
      "by its real name, among cut names",
      { ABCDEFGHIJKLM: "x", ABCDEFGHIJKLM1: "x", ABCDEFGHIJKLM2: "x", "%ABCDEFGHIJKLM": named("ABCDEFGHIJKLM2") },
      ["ABCDEFGHIJKLM2"],
    ],
    ["by its real name, on MS-DOS", { "READ.DOC": "x", "READ.TXT": "x", "READ.ADF": named("read.txt") }, ["READ.TXT"]],
    ["in the folder that %RootInfo lies in", { "Disk/a": "x", "Disk/%RootInfo": HEADER }, ["Disk"]],
  ])("%s", async (_, files, expected) => {
    const { records, diagnostics } = await listed(zipOf(files));
    expect([records.map(({ path }) => path), diagnostics]).toEqual([expected, []]);
  });

  test("with a warning, where nothing tells two files apart", async () => {
    const { diagnostics } = await listed(zipOf({ "READ.DOC": "x", "READ.TXT": "x", "READ.ADF": CLIPPING }));
    expect(codesOf(diagnostics)).toEqual(["pair.ambiguous READ.DOC"]);
  });
});

test("a sidecar that stays for its content loses its private attributes", async () => {
  const input = zipOf({ Note: "", "%Note": header({ xattrs: { [QUARANTINE]: quarantine() }, fork: TEXT_FORK }) });
  const { output } = await stripped(input, { ...ALSO, keep: ["content"] });
  const [{ metadata }] = await itemsOf(output);
  expect([metadata.xattrs, metadata.resourceFork]).toEqual([[], TEXT_FORK]);
});

test("an address that cannot be taken out of a sidecar is an error", async () => {
  const fetched = header({
    xattrs: { "Zone.Identifier": "[ZoneTransfer]\nHostUrl=https://example.com/" },
    fork: TEXT_FORK,
  });
  const { plan } = await stripped(zipOf({ Note: "x", "%Note": fetched.subarray(0, -9) }));
  expect(plan.diagnostics).toMatchObject([{ severity: "error", code: "strip.private-content", path: "%Note" }]);
});

test.each(["Icon\r.ADF", "R.\r"])("the header %j is paired, for all its line end", async (name) => {
  const data = name.replace(/\.ADF|R\./, "");
  expect(await statuses(zipOf({ [data]: "", [name]: header({ fork: TEXT_FORK }) }))).toEqual([`paired ${data}`]);
});
