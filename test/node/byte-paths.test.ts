// Only Linux allows paths that are not UTF-8. Node cannot pass them as arguments, so bash does.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodePath, encodePath } from "../../src/base/paths.js";
import { CLIPPING, HEADER, TEXT_FORK } from "../support/apple.js";
import { jsonLines, workspace } from "../support/cli.js";
import { testWith } from "../support/tools.js";
import { pair, zip } from "../support/zip.js";

test("any bytes come back from a path as they were", () => {
  const pieces = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.string({ unit: "binary", maxLength: 2 }).map(Buffer.from),
  );
  const paths = fc.array(pieces).map((parts) => Buffer.concat(parts));
  fc.assert(
    fc.property(paths, (bytes) => bytes.equals(encodePath(decodePath(bytes)))),
    { seed: 1, numRuns: 2000 },
  );
  expect(decodePath(Buffer.from("c3a9e92f61", "hex"))).toBe("é\udce9/a");
});

describe.runIf(process.platform === "linux")("a path that is not UTF-8", () => {
  const withTools = testWith("bash", "setfattr");
  const FILES = { "a.zip": zip(pair("doc", CLIPPING, "data")), "b.zip": zip(pair("b")), header: HEADER };
  const SET_FORK = `setfattr -n user.com.apple.ResourceFork -v 0x${Buffer.from(TEXT_FORK).toString("hex")}`;

  /** Runs a script in which `$E` is such a name, and returns its output, a character for each byte. */
  function run(script) {
    const { status, bytes, err } = workspace(FILES).shell(`set -e; E=$'caf\\xe9'; mkdir top; cd top; ${script}`);
    expect({ status, err }).toEqual({ status: 0, err: "" });
    return bytes.toString("latin1");
  }
  const filesAfter = (script) => run(`(${script}) >/dev/null; find . -type f | LC_ALL=C sort`).trim().split("\n");

  withTools("works as an input and an output", () => {
    const script =
      'cp ../b.zip "$E.zip"; zipfork strip "$E.zip"; zipfork strip -i "$E.zip"; zipfork strip --check "$E.zip"';
    expect(
      filesAfter(`${script}; zipfork extract "$E.zip" -o "$E/$E"; zipfork extract "$E.zip" -o "$E/$E" --overwrite`),
    ).toEqual(["./caf\xe9.clean.zip", "./caf\xe9.zip", "./caf\xe9/caf\xe9/b"]);
  });

  withTools("works as the current folder", () => {
    const script = 'mkdir "$E"; cd "$E"; cp ../../b.zip .; zipfork strip -i b.zip; zipfork extract b.zip -o out';
    expect(filesAfter(`${script}; cp ../../header out/._b; zipfork list out/._b; cd out; zipfork strip .`)).toEqual([
      "./caf\xe9/b.zip",
      "./caf\xe9/out.clean/b",
      "./caf\xe9/out/._b",
      "./caf\xe9/out/b",
    ]);
  });

  withTools("keeps its bytes when a folder is cleaned", () => {
    const script =
      'mkdir -p "in/$E"; echo x > "in/$E/$E"; cp ../header "in/$E/._$E"; zipfork strip in; zipfork strip -i in';
    expect(filesAfter(script)).toEqual(["./in.clean/caf\xe9/caf\xe9", "./in/caf\xe9/caf\xe9"]);
  });

  withTools.each([
    "find . -type f | zipfork audit --json --files-from -",
    "zipfork audit --json -r .",
    "zipfork audit --json '*/*.zip'",
  ])("is found by: %s", (command) => {
    const findings = jsonLines(run(`mkdir "$E"; cp ../b.zip "$E/$E.zip"; ${command}`));
    expect(findings[0]).toMatchObject({ input: expect.stringContaining("caf\udce9/caf\udce9.zip"), path: "b" });
  });

  withTools.each(['"$E/plain"', '"$E/$E"'])("does not hide the native fork of %s", (path) => {
    const make = `mkdir "$E"; echo x > ${path}; ${SET_FORK} ${path}`;
    const listed = run(
      `${make}; zipfork list --json ${path}; zipfork list --json .; zipfork strip -q --keep content "$E" -o copy; zipfork list --json copy`,
    );
    expect(jsonLines(listed).map(({ resourceCount }) => resourceCount)).toEqual([1, 1, 1]);
  });
});
