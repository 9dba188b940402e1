// Making an archive fit to publish, with other programs as the judges.
import { utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { binHex, header, macBinary, plist, WHERE_FROMS } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { aliasRecord } from "../support/resources.js";
import { tar, tarMember } from "../support/tar.js";
import { testWith } from "../support/tools.js";
import { MODIFIED, namesIn, pair, SYMLINK, zip } from "../support/zip.js";

const IN_TOKYO = { env: { ...process.env, TZ: "Asia/Tokyo" } };
const FETCHED = header({ xattrs: { [WHERE_FROMS]: plist(["https://example.com/"]) } });
const DESCRIBE = `import sys, zipfile
z = zipfile.ZipFile(sys.argv[1])
print(z.testzip(), z.comment, [(i.filename, i.date_time, i.comment) for i in z.infolist()])`;
const DESCRIBED = "None b'' [('a.txt', (2023, 11, 14, 22, 13, 20), b'')]\n";

function site() {
  const space = workspace({
    "site/a.txt": "text",
    "site/._a.txt": FETCHED,
    "site/.env": "KEY=1",
    "site/Thumbs.db": "x",
  });
  utimesSync(space.path("site/a.txt"), MODIFIED, MODIFIED);
  return space;
}

testWith(
  "zip",
  "unzip",
  "python3",
)("Info-ZIP's archive loses its comments, zone and owner, in place", () => {
  const { zipfork, tool } = site();
  tool(
    "sh",
    ["-c", "cd site; printf 'one\\ntwo\\nthree\\nfour\\ndraft\\n' | zip -qcz ../a.zip a.txt ._a.txt .env Thumbs.db"],
    IN_TOKYO,
  );
  expect(tool("python3", ["-c", DESCRIBE, "a.zip"]).out).toContain("(2023, 11, 15, 7, 13, 20), b'one'");
  expect(zipfork("strip -i --also all --omit .env a.zip").status).toBe(0);
  expect(tool("python3", ["-c", DESCRIBE, "a.zip"]).out).toBe(DESCRIBED);
  expect(tool("unzip", ["-t", "a.zip"]).status).toBe(0);
  expect(tool("unzip", ["-Zv", "a.zip"]).out).not.toMatch(/UID/);
  expect(zipfork("audit --fail-on info a.zip").status).toBe(0);
});

testWith("python3")("one command makes such a ZIP of a folder", () => {
  const { zipfork, tool, write } = site();
  write("site/.git/HEAD", "x");
  write("site/b.log", "x");
  expect(zipfork("strip site -o a.zip --also all --omit .env --omit .git --omit *.log", IN_TOKYO).status).toBe(0);
  expect(tool("python3", ["-c", DESCRIBE, "a.zip"]).out).toBe(DESCRIBED);
  expect(zipfork("audit --fail-on info a.zip").status).toBe(0);
});

testWith("zip", "unzip")("an encrypted ZIP still opens without its time zone", () => {
  const { zipfork, tool } = site();
  tool("zip", ["-qj", "-P", "pw", "a.zip", "site/a.txt"], IN_TOKYO);
  expect(zipfork("strip -i --also time-zone a.zip").out).toContain("removed 1 time zone");
  expect(tool("unzip", ["-p", "-P", "pw", "a.zip"])).toMatchObject({ status: 0, out: "text" });
  expect(zipfork("audit --json --only time-zone --password pw a.zip").out).toBe("");
});

testWith("tar")("tar lists what is left, with no owner", () => {
  const members = [tarMember(".git/HEAD", "x", { pax: { comment: "a commit" }, paxType: "g" }), tarMember("a", "text")];
  const { zipfork, tool, text } = workspace({ "a.tar": tar(...members, tarMember("desktop.ini", "x")) });
  expect(zipfork("strip -i --also all --omit .git a.tar").status).toBe(0);
  expect(tool("tar", ["-tvf", "a.tar"])).toMatchObject({
    status: 0,
    err: "",
    out: expect.stringMatching(/^\S+ 0\/0 .* a\n$/),
  });
  expect(text("a.tar")).not.toContain("a commit");
});

test("a search never deletes a folder's own files for --omit", () => {
  const { zipfork, tree, read } = workspace({
    "in/.env": "KEY=1",
    "in/a.zip": zip([
      [".env", "KEY=1"],
      ["a", "a"],
    ]),
  });
  expect(zipfork("strip -i -r in --omit .env").status).toBe(0);
  expect([tree("in"), namesIn(read("in/a.zip"))]).toEqual([[".env", "a.zip"], ["a"]]);
});

testWith("bash")("each finding's advice, given to a shell, removes it and no other file", () => {
  const folders = [
    "a b",
    "$(touch run)",
    "`touch run`",
    'it\'s "x"',
    "*",
    "[ab]",
    "{a,b}",
    "-x",
    "a\nb",
    "a\\b",
    "!é&",
  ];
  const bystanders = ["a/.env.example", "a/keep", "d/notes"];
  const { zipfork, shell, read, tree } = workspace({
    "a.zip": zip(
      [
        ...folders.map((folder) => [`${folder}/.env`, "KEY=1"]),
        ...bystanders.map((name) => [name, "text", { time: 0xb1aa - (8 << 11) }]),
        ["~$Plan.docx", "x"],
        ["../up", "x"],
        ["/top", "x"],
        ["notes", "/Users/ann/x", { mode: SYMLINK }],
        ["alias", aliasRecord()],
        [".Thesis.pdf.icloud", "x"],
        ["lib.jar", zip([[".git/HEAD", "x"], ...pair("a", header({ xattrs: { "org.example a,b": "x" } }))])],
      ],
      { comment: "draft", gap: "x" },
    ),
  });
  const advice = jsonLines(zipfork("audit --json a.zip").out).map(({ advice }) => advice);
  const flags = new Set(advice.map((text) => /: zipfork strip (.*)$/.exec(text)[1]));
  expect(shell(`zipfork strip -i a.zip ${[...flags].join(" ")}`)).toMatchObject({
    status: 0,
    err: expect.not.stringContaining("matches"),
  });
  expect([zipfork("audit a.zip").out, tree()]).toEqual(["a.zip: nothing found\n", ["a.zip"]]);
  expect(namesIn(read("a.zip"))).toEqual([...bystanders, "lib.jar"]);
});

test("an audit of many inputs leaves out those with nothing to report, and ends with a table", () => {
  const bare = (...names) => zip(names.map((name) => [name, "x", { extras: "" }]));
  const { zipfork } = workspace({
    "a.zip": bare(".env", "d/.env", ".git/HEAD"),
    "b.zip": bare("b"),
    "c.zip": bare(".env"),
  });
  const { out } = zipfork("audit a.zip b.zip c.zip");
  expect(out).not.toContain("b.zip");
  expect(out.split("\n").slice(-5)).toEqual([
    "3 inputs: 3 high, 1 warning; nothing found in 1",
    "  Level    Finding        Count   Inputs",
    "  high     secret-file        3        2",
    "  warning  work-file          1        1",
    "",
  ]);
  expect(zipfork("audit -v a.zip b.zip").out).toContain("b.zip: nothing found");
});

test.each([
  ["d/old.bin", macBinary],
  ["d/old.hqx", binHex],
])("a file in an archive in the wrapper %s is left out as audit advises, and by its name", (name, wrap) => {
  const data = zip([
    ["a.txt", "a"],
    [".env", "KEY=1"],
  ]);
  const { zipfork } = workspace({ "a.zip": zip([[name, wrap({ name: "in.zip", data, fork: bytes() })]]) });
  const advised = /--omit '(.*)'/.exec(zipfork("audit a.zip").out)[1];
  expect(advised).toBe(`${name}!/in.zip!/.env`);
  for (const glob of [advised, ".env"]) {
    expect(zipfork(`strip a.zip --overwrite --omit ${glob}`)).toMatchObject({ status: 0, err: "" });
    expect(zipfork("audit a.clean.zip").out).not.toContain(".env");
  }
});
