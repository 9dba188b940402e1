// Random tars after `strip`, as three other readers see them.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect } from "vitest";
import { HEADER, PRIVATE_HEADER, plist, QUARANTINE, quarantine, TEXT_FORK, WHERE_FROMS } from "../../support/apple.js";
import { bytes, latin1, utf8 } from "../../support/bytes.js";
import { jsonLines, workspace } from "../../support/cli.js";
import { stripped } from "../../support/library.js";
import { unpackWithCopyfile } from "../../support/readers/copyfile.js";
import { paxXattrs, tar, tarMember } from "../../support/tar.js";
import { testWith } from "../../support/tools.js";

const file = fc.record({
  stem: fc.constantFrom("a", "café", "日本 語", "n".repeat(97), "n".repeat(150)),
  size: fc.constantFrom(0, 1, 511, 512, 513, 3000),
  hasHeader: fc.boolean(),
  hasRecords: fc.boolean(),
  hasLink: fc.boolean(),
});
const ARCHIVES = fc
  .sample(fc.array(file, { minLength: 1, maxLength: 6 }), { seed: 1979, numRuns: 24 })
  .map((files, number) =>
    files.map(({ stem, size, ...rest }, at) => ({
      ...rest,
      path: `${number}/${at}${stem}`,
      data: `${at}`.repeat(size),
    })),
  );

/** As bsdtar writes it: a name that does not fit is in a record. */
function member(path, data, { pax = {}, ...options } = {}) {
  const records = { ...(utf8(path).length > 100 && { path: utf8(path) }), ...pax };
  return tarMember(path, data, { ...options, pax: Object.keys(records).length > 0 ? records : null });
}

const headerPath = (path) => path.replace("/", "/._");
const linkPath = (path) => `${path}.link`;

/** Every second one is compressed. Each ends in a hard link whose data is in a member that is junk. */
function archiveOf(files, number, header) {
  const members = files.flatMap(({ path, data, hasHeader, hasRecords, hasLink }) => [
    ...(hasHeader ? [member(headerPath(path), header)] : []),
    member(path, data, { pax: hasRecords ? paxXattrs({ [QUARANTINE]: quarantine() }) : {} }),
    ...(hasLink ? [member(linkPath(path), "", { type: "1", link: "cut", pax: { linkpath: utf8(path) } })] : []),
  ]);
  const junk = `${number}/.DS_Store`;
  const whole = tar(...members, member(junk, "Bud1"), member(`${number}/heir`, "", { type: "1", link: junk }));
  return number % 2 ? gzipSync(whole) : whole;
}

const CONTENTS = Object.fromEntries(
  ARCHIVES.flatMap((files, number) => [
    ...files.flatMap(({ path, data, hasLink }) => [[path, data], ...(hasLink ? [[linkPath(path), data]] : [])]),
    [`${number}/heir`, "Bud1"],
  ]),
);
const NAMES = ARCHIVES.map((_, number) => `${number}.tar`);

async function strippedAll(header, options) {
  const place = workspace();
  for (const [number, files] of ARCHIVES.entries())
    place.write(NAMES[number], (await stripped(archiveOf(files, number, header), options)).output);
  return place;
}

/** The files that the program unpacks from all the archives, which it must do without a warning. */
function unpackedBy(program, { tool, shell, tree, read }) {
  shell("mkdir out");
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  for (const name of NAMES)
    expect(tool(program, ["-xf", name, "-C", "out"], { env })).toMatchObject({ status: 0, err: "" });
  return Object.fromEntries(tree("out").map((path) => [path, latin1(read(`out/${path}`))]));
}

testWith("tar", "bsdtar").each([
  ["tar", {}],
  ["tar", { also: ["owner"] }],
  ["bsdtar", {}],
  ["bsdtar", { also: ["owner"] }],
])("%s unpacks every file and no junk, after a strip with %j", async (program, options) => {
  expect(unpackedBy(program, await strippedAll(HEADER, options))).toEqual(CONTENTS);
});

testWith("tar")("a header that is reduced to its content is a sound member", async () => {
  const unpacked = unpackedBy("tar", await strippedAll(PRIVATE_HEADER, { keep: ["content"] }));
  const headers = Object.keys(unpacked).filter((path) => path.includes("/._"));
  expect(unpacked).toMatchObject(CONTENTS);
  expect(headers.sort()).toEqual(
    ARCHIVES.flat()
      .flatMap(({ path, hasHeader }) => (hasHeader ? [headerPath(path)] : []))
      .sort(),
  );
  for (const path of headers) {
    const { fork, xattrs } = unpackWithCopyfile(bytes(unpacked[path]));
    expect([fork, QUARANTINE in xattrs]).toEqual([TEXT_FORK, false]);
  }
});

const LIST_MEMBERS = `
import json, sys, tarfile
for name in sys.argv[1:]:
    for m in tarfile.open(name, encoding="utf-8"):
        records = [key for key in m.pax_headers if key not in ("path", "linkpath")]
        print(json.dumps([m.name, m.mode, m.mtime, [m.uid, m.gid, m.uname, m.gname], records]))
`;

testWith("python3").each([
  [{}, [501, 20, "ann", "staff"]],
  [{ also: ["owner"] }, [0, 0, "", ""]],
])(
  "after a strip with %j, Python finds each mode and date, no Mac records, and the owner %j",
  async (options, owner) => {
    const { tool } = await strippedAll(HEADER, options);
    expect(jsonLines(tool("python3", ["-c", LIST_MEMBERS, ...NAMES]).out)).toEqual(
      Object.keys(CONTENTS).map((path) => [path, 0o644, 1_700_000_000, owner, []]),
    );
  },
);

const PRINT_RECORDS = `
import json, tarfile
with tarfile.open("a.tar", encoding="utf-8") as tar:
    member = tar.getmember("a")
    print(json.dumps([member.pax_headers, tar.extractfile(member).read().decode()]))
`;

testWith("python3")("Python finds the records that a scrub of what is private keeps", async () => {
  const kept = paxXattrs({ "com.apple.ResourceFork": "a fork", "user.note": "of Linux" });
  const pax = { ...paxXattrs({ [WHERE_FROMS]: plist(["https://example.com/"]) }), ...kept };
  const { output } = await stripped(tar(tarMember("a", "data", { pax })), { only: ["private"] });
  expect(JSON.parse(workspace({ "a.tar": output }).tool("python3", ["-c", PRINT_RECORDS]).out)).toEqual([kept, "data"]);
});
