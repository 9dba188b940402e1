// Real archives, judged by programs that share nothing with zipfork.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import yauzl from "yauzl";
import { readApple } from "../support/apple.js";
import { bytes } from "../support/bytes.js";
import { jsonLines, workspace } from "../support/cli.js";
import { holdsBytes, junkInZip } from "../support/deep-reader.js";
import { audited, listed, planned, stripped, written } from "../support/library.js";
import { CORPUS, run, testWith } from "../support/tools.js";
import { contentsOf, readZip, storedForm } from "../support/zip.js";

const NAMES = existsSync(CORPUS) ? readdirSync(join(CORPUS, "zip")) : ["the corpus"];
const sha256 = (data) => (data?.length ? createHash("sha256").update(data).digest("hex") : null);

async function yauzlAccepts(data) {
  try {
    const file = await yauzl.fromBufferPromise(Buffer.from(data), { lazyEntries: true });
    for await (const entry of file.eachEntry()) await (await file.openReadStreamPromise(entry)).toArray();
    return true;
  } catch {
    return false;
  }
}

describe.each(NAMES)("%s", (name) => {
  const path = join(CORPUS, "zip", name);
  const read = () => bytes(readFileSync(path));
  const oracle = () => jsonLines(run("python3", ["-B", join(CORPUS, "../tools/oracle.py"), path]).out);
  const isEncrypted = name.startsWith("aes");

  testWith("corpus", "python3")("list agrees with the oracle", async () => {
    const facts = ({ path, header, size, type, creator, resourceForkSize, resourceCount, xattrs }) =>
      JSON.stringify([path, header.normalize("NFC"), size, type, creator, resourceForkSize, resourceCount, xattrs]);
    expect((await listed(path)).records.map(facts).sort()).toEqual(oracle().map(facts).sort());
  });

  testWith(
    "corpus",
    "unzip",
    "bsdtar",
  )("strip keeps entries as they were, and other readers accept the result", async () => {
    const { output } = await stripped(path, { force: true });
    const isJunk = ({ name }) => /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Icon\r$)/.test(name);
    const kept = readZip(read()).filter((entry) => !isJunk(entry));
    // An inner archive with junk of its own is rewritten.
    const form = (entry) => (entry.name.endsWith(".zip") ? entry.name : storedForm(entry));
    expect(readZip(output).map(form)).toEqual(kept.map(form));
    expect(junkInZip(readZip(output))).toEqual([]);
    if (kept.length === 0 || isEncrypted) return;
    const { tool } = workspace({ before: read(), after: output });
    const verdicts = async (file, data) => [
      tool("unzip", ["-tq", file]).status === 0,
      tool("bsdtar", ["-xOf", "-"], { input: data }).status === 0,
      await yauzlAccepts(data),
    ];
    const [before, after] = [await verdicts("before", read()), await verdicts("after", output)];
    expect(after.map((accepts, at) => accepts || !before[at])).toEqual([true, true, true]);
  });

  testWith("corpus")("plain strip refuses just the archives whose content is in their forks", async () => {
    expect((await planned(path)).refusal !== null).toBe(name.startsWith("fork-only"));
  });

  testWith(
    "corpus",
    "python3",
    "unar",
  )("merge holds everything, and unar gets both forks back", async () => {
    const { files } = await written("merge", path);
    const byPath = new Map(Object.entries(files).map(([file, data]) => [file.normalize("NFC"), data]));
    const originals = isEncrypted
      ? new Map()
      : new Map(Object.entries(contentsOf(read())).map(([file, data]) => [file.normalize("NFC"), data]));
    for (const record of oracle()) {
      const merged = byPath.get(`${record.path}.as`) ?? byPath.get(record.path.replace(/[^/]+$/, "._$&"));
      const [ours, theirs] = [merged, originals.get(record.header.normalize("NFC"))].map(readApple);
      const {
        "com.apple.FinderInfo": finder = theirs.entries[9],
        "com.apple.ResourceFork": fork = theirs.entries[2],
        ...xattrs
      } = theirs.xattrs;
      if (!byPath.has(`${record.path}.as`)) {
        expect(ours).toEqual(theirs);
        continue;
      }
      expect([ours.xattrs, ours.entries[9].subarray(0, 32)]).toEqual([xattrs, finder.subarray(0, 32)]);
      expect([sha256(ours.entries[1]), sha256(ours.entries[2])]).toEqual([
        sha256(originals.get(record.path)),
        record.resourceForkSha256,
      ]);
      if (!record.resourceForkSize) continue;
      const space = workspace({ "in.as": merged });
      space.tool("unar", ["-D", "-k", "visible", "-o", "out", "in.as"]);
      const [first, second] = space.tree("out").map((file) => space.read(`out/${file}`));
      expect([sha256(second && first), sha256(readApple(second ?? first).entries[2])]).toEqual([
        sha256(ours.entries[1]),
        sha256(fork),
      ]);
    }
  });

  testWith("corpus")("audit reports every address, and a scrub leaves no private attribute", async () => {
    const headers = readZip(read())
      .filter((entry) => /(^|\/)\._/.test(entry.name))
      .map((entry) => Buffer.from(entry.read()));
    const findings = await audited(path);
    expect(findings.filter(({ code }) => code === "download-url").length).toBe(
      headers.filter((head) => head.includes("kMDItemWhereFroms")).length,
    );
    const { output } = await stripped(path, { only: ["private"], nested: true });
    const traces = [
      "kMDItem",
      "com.apple.quarantine",
      "com.apple.lastuseddate",
      "com.apple.macl",
      "com.dropbox.",
      "usro",
    ];
    const left = readZip(output).filter((entry) => /(^|\/)\._|\.zip$/.test(entry.name));
    expect(traces.filter((trace) => left.some((entry) => holdsBytes(entry.read(), trace)))).toEqual([]);
  });
});
