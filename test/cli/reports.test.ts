import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { describe, expect, test } from "vitest";
import { Random } from "../../scripts/random.js";
import { LineStore } from "../../src/node/line-store.js";
import { maskSecrets } from "../../src/present/reports/mask.js";
import { CLIPPING, header, PRIVATE_HEADER, plist, QUARANTINE, TEXT_FORK, WHERE_FROMS } from "../support/apple.js";
import { bytes, le64, utf8 } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { all, listed } from "../support/library.js";
import { csvRecords } from "../support/reports.js";
import { testWith } from "../support/tools.js";
import { pair, SYMLINK, zip } from "../support/zip.js";

const PRIVATE = zip(pair("report.pdf", PRIVATE_HEADER));
const withXattrs = (name, xattrs) => pair(name, header({ xattrs }));

const SCHEMA = JSON.parse(
  readFileSync("node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json", "utf8"),
);
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(SCHEMA);

/** The results of a log that the official schema accepts. */
function sarifResults(text) {
  const log = JSON.parse(text);
  expect(validate(log) ? [] : validate.errors).toEqual([]);
  const [{ results, tool }] = log.runs;
  return results.map(({ ruleId, ruleIndex, level, message, locations }) => {
    expect(tool.driver.rules[ruleIndex].id).toBe(ruleId);
    return { ruleId, level, text: message.text, uri: locations[0].physicalLocation.artifactLocation.uri };
  });
}

describe("SARIF", () => {
  test("each finding lies on its archive, by a relative path", () => {
    const space = workspace({ "my é#1/a.zip": zip([["in.zip", PRIVATE]]), "cut.zip": PRIVATE.subarray(0, 99) });
    const run = space.zipfork([
      "audit",
      space.path("my é#1/a.zip"),
      "./cut.zip",
      "--sarif",
      "r",
      "--ignore",
      "owner-id",
    ]);
    const results = sarifResults(space.text("r"));
    expect([run.status, results.map(({ ruleId, level, uri }) => `${level} ${ruleId} ${uri}`)]).toEqual([
      2,
      [
        "warning quarantine my%20%C3%A9%231/a.zip",
        "error download-url my%20%C3%A9%231/a.zip",
        "warning finder-tags my%20%C3%A9%231/a.zip",
        "warning finder-comment my%20%C3%A9%231/a.zip",
        "warning content-in-header my%20%C3%A9%231/a.zip",
        "error unreadable cut.zip",
      ],
    ]);
    expect(results[1].text).toContain(
      "in.zip!/report.pdf: Downloaded from https://files.example.com/report.pdf?token=***",
    );
    expect(space.text("r")).not.toMatch(/s3cret|zipfork-test-/);
  });

  test("in a folder a finding lies on its file, and a clean input gives a valid log with no results", () => {
    const { zipfork } = workspace({
      "d/a.txt": "x",
      "d/._a.txt": PRIVATE_HEADER,
      "d/b.zip": PRIVATE,
      "e.zip": zip([]),
    });
    expect(sarifResults(zipfork("audit d --only download-url --sarif -").out).map(({ uri }) => uri)).toEqual([
      "d/a.txt",
      "d/b.zip",
    ]);
    expect(sarifResults(zipfork("audit e.zip --sarif -").out)).toEqual([]);
  });

  test.each(["strip", "fix"])("%s --check reports each archive, each loose file and each failure", (command) => {
    const { zipfork, text } = workspace({
      "d/a.zip": zip(pair("note", CLIPPING, "")),
      "d/clean.zip": zip([["a", "x"]]),
      "d/cut.zip": PRIVATE.subarray(0, 99),
      "d/.DS_Store": "Bud1",
    });
    expect(zipfork(`${command} --check -r . -j 2 --sarif r`).status).toBe(1);
    expect(sarifResults(text("r"))).toMatchObject([
      { ruleId: "mac-metadata", level: "error", uri: "d/a.zip", text: expect.stringContaining("__MACOSX/._note") },
      { ruleId: "content-in-header", uri: "d/a.zip" },
      { ruleId: "unreadable", uri: "d/cut.zip" },
      { ruleId: "mac-metadata", uri: "d/.DS_Store" },
    ]);
    expect(zipfork(`${command} d/clean.zip --sarif other`)).toMatchObject({
      status: 2,
      err: expect.stringContaining("--check"),
    });
  });

  test("results are grouped by file and rule, have lasting fingerprints, and stay within GitHub's 5,000", () => {
    const files = (count) => Array.from({ length: count }, (_, at) => pair(`${at}`, PRIVATE_HEADER)).flat();
    const loose = Object.fromEntries(files(1300).map(([name, data]) => [`d/${name}`, data]));
    const { zipfork, write } = workspace({ "a.zip": zip(files(40)), "b.zip": PRIVATE, ...loose });
    const resultsOf = (inputs) => {
      const { out } = zipfork(`audit ${inputs} --ignore owner-id --sarif -`);
      sarifResults(out);
      return JSON.parse(out).runs[0].results;
    };
    const prints = (results) => results.map((result) => result.partialFingerprints.primaryLocationLineHash);
    const addresses = (results) => results.filter(({ ruleId }) => ruleId === "download-url");
    const first = resultsOf("a.zip b.zip");
    expect(addresses(first).map(({ occurrenceCount }) => occurrenceCount)).toEqual([40, 1]);
    expect(addresses(first)[0].message.text).toContain("35 more");
    write("a.zip", zip(files(3)));
    expect(prints(resultsOf("b.zip a.zip")).sort()).toEqual(prints(first).sort());

    const many = resultsOf("d");
    expect(many.length).toBeLessThanOrEqual(5000);
    expect(new Set(prints(many)).size).toBe(many.length);
    expect(addresses(many)).toHaveLength(1300);
    expect(many.reduce((sum, { occurrenceCount }) => sum + occurrenceCount, 0)).toBeGreaterThanOrEqual(1300 * 4);
  });

  test("fix --check names each repair, on standard output too", () => {
    const { status, out } = workspace({
      "a.zip": zip([
        ["é", "x"],
        ["ü", "x"],
      ]),
    }).zipfork("fix --check a.zip --sarif -");
    expect([status, sarifResults(out)]).toMatchObject([
      1,
      [{ ruleId: "name-encoding", uri: "a.zip", text: expect.stringContaining("é, ü: ") }],
    ]);
  });

  test("no secret gets out by way of another attribute, a comment or hex, and no name becomes a link", () => {
    const address = "https://ann:hunter2@example.com/";
    const xattrs = {
      [WHERE_FROMS]: bytes(address, [0, 0, 1]),
      "org.example": plist({ from: [address], raw: bytes(address) }),
    };
    const input = zip(withXattrs("[a](b){0}", xattrs), { comment: `see ${address}` });
    const { out } = workspace({ "a.zip": input }).zipfork("audit a.zip --ignore owner-id --sarif -");
    expect(sarifResults(out).map(({ text }) => text.slice(0, 14))).toEqual([
      "\\[a\\](b){{0}}:",
      "\\[a\\](b){{0}}:",
      "Has the commen",
    ]);
    expect(out).not.toMatch(/hunter2|68747470|aHR0c/);
  });

  test.each([
    [
      "https://example.com/files/Report-2024.pdf?page=2&lang=en",
      "https://example.com/files/Report-2024.pdf?page=2&lang=en",
    ],
    ["https://example.com/@ann/%E6%97%A5%E6%9C%AC%E8%AA%9E", "https://example.com/@ann/%E6%97%A5%E6%9C%AC%E8%AA%9E"],
    ["https://ann:123/word@example.com/a", "https://***@example.com/a"],
    ["https://ann:my word@example.com/a", "https://***@example.com/a"],
    ["https://ann:p@ss@example.com/a", "https://***@example.com/a"],
    ["ftp://ann:pa/s#s@example.com/a", "ftp://***@example.com/a"],
    ["https://ghpabc@example.com/a", "https://***@example.com/a"],
    [
      "https://example.com/?X-Amz-Signature=1&pw=word&t=9f8e7d",
      "https://example.com/?X-Amz-Signature=***&pw=***&t=***",
    ],
    ["https://example.com/#access_token=abc", "https://example.com/#access_token=***"],
    ["https://example.com/a;jsessionid=abc", "https://example.com/a;jsessionid=***"],
    ["https://example.com/?next=https%3A%2F%2Fb%2F%3Ftoken%3Dabc", "https://example.com/?next=***"],
    ["https://example.com/s/k3j9x0q2m7w1z5b/plan.pdf#Zm9vYmFyX3NlY3JldA", "https://example.com/s/***/plan.pdf#***"],
    ["example.com/a?key=abc", "example.com/a?key=***"],
    ["data:text/plain;base64,c2VjcmV0", "data:text/plain;base64,***"],
    ["https:\\/\\/bob:hunter2@example.com\\/a", "https://***@example.com/a"],
    ["https://example.com/r/https:%2F%2Fexample.org%2Fa%3Ftoken=s3cret/1", "https://example.com/r/***/1"],
    ["https://example.com/r/https%3A%2F%2Fbob%3Ahunter2%40example.org", "https://example.com/r/***"],
  ])("%s becomes %s", (address, masked) => {
    expect([maskSecrets(address), maskSecrets(masked)]).toEqual([masked, masked]);
  });

  test("no part of a password appears, whatever it holds", () => {
    const random = new Random(23);
    const marks = [..." \t\n/\\?#@:;&=%[]<>\"'é", "://", "123", "?key=", "%40"];
    const password = () => Array.from({ length: 6 }, () => random.pick([...marks, "zq", "zq", "zq"])).join("");
    const forms = [
      () => `https://ann:${password()}zq@example.com/a`,
      () => `ftp://ann@example.org:${password()}@example.com:21/a?b=c`,
      () => `https://:${password()}@[::1]/`,
      () => `ann:zq${password()}@example.com/a`,
      () => `https://example.com:8080/a?password=${password().replaceAll("&", "")}zq&page=2`,
    ];
    const addresses = Array.from({ length: 1000 }, () => random.pick(forms)());
    addresses.push(`https://ann:${"zq ".repeat(9000)}@example.com/`);
    // In a folder each file has its own result, so every address is shown.
    const files = addresses.flatMap((one, at) => withXattrs(`f${at}`, { [WHERE_FROMS]: plist([one]) }));
    const { out } = workspace(Object.fromEntries(files)).zipfork("audit . --ignore owner-id --sarif -");
    const texts = sarifResults(out).map(({ text }) => text);
    expect([texts.length, texts.filter((text) => text.includes("zq"))]).toEqual([addresses.length, []]);
  });
});

describe("the timeline", () => {
  test("has one event a row, by time over all inputs, in cells that stay text", () => {
    const first = withXattrs("=a.pdf", {
      [QUARANTINE]: "q/0081;6553f100;Safari;\0",
      [WHERE_FROMS]: plist(["https://example.com/a,b", "https://example.com/"]),
      "com.apple.metadata:kMDItemDownloadedDate": plist([new Date("2023-11-14T22:13:20.500Z")]),
      "com.apple.lastuseddate#PS": le64(1_800_000_000, 0),
    });
    const mail = withXattrs("m", {
      [WHERE_FROMS]: plist(["Ann <ann@example.com>", "The plan", "message:%3C1%3E"]),
      "com.apple.metadata:com_apple_mail_dateSent": plist(new Date("2024-01-01T00:00:00Z")),
    });
    const undated = withXattrs("u", { [QUARANTINE]: "q/0081;00000000;Safari;\0" });
    const { zipfork, text } = workspace({ "a.zip": zip(first), "b.zip": zip([...undated, ...mail]) });
    expect(zipfork("audit a.zip b.zip --timeline t.csv").status).toBe(0);
    expect(text("t.csv").split("\r\n")).toEqual([
      "\ufefftime,event,input,path,agent,url,referrer",
      `2023-11-14T22:13:20Z,quarantined,a.zip,'=a.pdf,Safari,"https://example.com/a,b",https://example.com/`,
      `2023-11-14T22:13:20.500Z,downloaded,a.zip,'=a.pdf,Safari,"https://example.com/a,b",https://example.com/`,
      "2024-01-01T00:00:00Z,mail-sent,b.zip,m,,message:%3C1%3E,Ann <ann@example.com>",
      `2027-01-15T08:00:00Z,last-used,a.zip,'=a.pdf,,"https://example.com/a,b",https://example.com/`,
      "",
    ]);
  });

  test("more rows than memory holds are sorted on disk, and equal times keep their order", () => {
    const lines = Array.from({ length: 9000 }, (_, at) => [
      String((at * 7919) % 1000).padStart(3, "0"),
      `${at}\t${"é日x".repeat(400)}`,
    ]);
    const store = new LineStore();
    for (const [key, text] of lines) store.add(text, key);
    const expected = lines.toSorted(([a], [b]) => Number(a) - Number(b)).map(([, text]) => text);
    expect([...store.take()].join("\n") === expected.join("\n")).toBe(true);
  });
});

describe("the inventory", () => {
  const LARGE = bytes("0123456789".repeat(300_000));
  const DEPOSIT = zip([
    ["d/"],
    ...pair("d/note", CLIPPING, ""),
    ["@large", LARGE],
    ["link", "d/note", { mode: SYMLINK }],
    ["__MACOSX/._gone", CLIPPING],
  ]);

  test.each(["sha256", "sha1", "md5"])("has the %s of each fork, in Node and in a browser", async (hash) => {
    const of = (data) => createHash(hash).update(data).digest("hex");
    const expected = [
      ["d", null, null],
      ["d/note", of(""), of(TEXT_FORK)],
      ["@large", of(LARGE), null],
      ["link", of("d/note"), null],
      ["gone", null, of(TEXT_FORK)],
    ];
    const hashes = (records) => records.map(({ path, dataHash, forkHash }) => [path, dataHash, forkHash]);
    expect(hashes((await listed(DEPOSIT, { all: true, hash })).records)).toEqual(expected);
    const { list, open } = await import("../../src/index.js");
    expect(hashes(await all(list(await open(DEPOSIT), { all: true, hash })))).toEqual(expected);
  });

  test("the CSV has what the JSON has, for inner files too", () => {
    const { zipfork, text } = workspace({
      "a.zip": zip([
        ["in.zip", DEPOSIT],
        ["@é", utf8("é")],
      ]),
    });
    const records = jsonLines(zipfork("list a.zip --all --nested --hash SHA-256 --json --csv i.csv").out);
    expect(records).toHaveLength(7);
    expect(csvRecords(text("i.csv"))).toMatchObject(
      records.map(({ path, dataHash, forkHash, dates }) => ({
        path: path.replace(/^@/, "'@"),
        dataHash: dataHash ?? "",
        forkHash: forkHash ?? "",
        modified: dates.modified,
      })),
    );
    expect(zipfork("list a.zip --csv i.csv")).toMatchObject({ status: 2, err: expect.stringContaining("--overwrite") });
  });

  test("damaged data gets an error and no hash, and the rest goes on", () => {
    const input = zip([
      ["bad", "data", { crc: 1 }],
      ["stored", "data", { crc: 1, method: 0 }],
      ["good", "data"],
    ]);
    const { status, out, err } = workspace({ "a.zip": input }).zipfork("list -a --hash md5 --json a.zip");
    expect([status, jsonLines(out).map(({ dataHash }) => dataHash)]).toEqual([
      2,
      [null, null, "8d777f385d3dfec8815d20f7496026dc"],
    ]);
    expect(err).toMatch(/^error: a.zip: bad: .*\nerror: a.zip: stored: .*\n$/);
  });
});

testWith("ssconvert")("a spreadsheet takes names for text, and sizes for numbers", () => {
  const values = ["007", "1e5", "1-2", "TRUE", "false", "12345678901234567890", "3.10", "1,000", "50%", "$5", "(5)"];
  const names = [...values, "10:30", "1 PM", "Mar 1", "2-Sep", "2024-03-04", " 7", "#NUM!", "'a", "=1+1", "1.txt"];
  const { zipfork, tool, read, text } = workspace({ "a.zip": zip(names.map((name) => [name, "abc"])) });
  expect(zipfork("list --all a.zip --csv a.csv").status).toBe(0);
  expect(tool("ssconvert", ["a.csv", "a.gnumeric"], { env: { ...process.env, LC_ALL: "C.UTF-8" } }).status).toBe(0);
  const cells = [
    ...`${gunzipSync(read("a.gnumeric"))}`.matchAll(/<gnm:Cell Row="[1-9]\d*" Col="(\d+)"([^>]*)>([^<]*)</g),
  ];
  const column = (at) =>
    cells.filter(([, col]) => col === `${at}`).map(([, , type, value]) => [/ValueType="(\d+)"/.exec(type)?.[1], value]);
  // In Gnumeric's files, 60 is a string and 40 a number.
  expect(column(1)).toEqual(names.map((name) => ["60", name]));
  expect(column(4)).toEqual(names.map(() => ["40", "3"]));
  expect(csvRecords(text("a.csv")).at(-1)).toMatchObject({ path: "1.txt", modified: "2023-11-14T22:13:20Z" });
});
