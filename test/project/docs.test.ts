import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { testWith } from "../support/tools.js";
import { contentsOf } from "../support/zip.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const blocksOf = (language) =>
  PAGES.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms"))].map(
      ([, text], at) => [`${page} #${at + 1}`, text],
    ),
  );

function withSamples(files = {}) {
  const space = workspace(files);
  cpSync("zips", space.path("zips"), { recursive: true });
  mkdirSync(space.path("node_modules"));
  symlinkSync(resolve("."), space.path("node_modules/zipfork"));
  for (const name of ["adm-zip", "express", "hono", "multer"])
    symlinkSync(resolve("node_modules", name), space.path(`node_modules/${name}`));
  return space;
}

// In an example, the comments that start with an arrow are what it prints.
test.each(blocksOf("js"))("the example in %s prints what it says", (_, code) => {
  const expected = [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join("");
  expect(withSamples({ "example.mjs": Buffer.from(code) }).tool(process.execPath, ["example.mjs"])).toMatchObject({
    status: 0,
    out: expected,
    err: "",
  });
});

// In a transcript, a line with only an ellipsis stands for lines left out.
testWith("bash").each(blocksOf("console"))("the transcript in %s is real, also the second time", (_, transcript) => {
  const { shell } = withSamples();
  const steps = transcript.split(/^\$ /m).slice(1);
  for (const [at, step] of [...steps, ...steps].entries()) {
    const [command, ...lines] = step.trimEnd().split("\n");
    const pattern = lines.map((line) => (line === "…" ? "[^]*" : `${line.replace(/[^\w\s]/g, "\\$&")}\n`)).join("");
    const printed = shell(`{ ${command}; } 2>&1`).out.trimEnd();
    const isUnpacked = at >= steps.length && command.startsWith("zipfork unzip");
    expect(printed && `${printed}\n`).toMatch(isUnpacked ? /^(.* already unpacked.*\n)+$/ : new RegExp(`^${pattern}$`));
  }
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const targets = [...readFileSync(page, "utf8").matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test("the samples are what their script makes", () => {
  const { tool, read, folder } = workspace();
  expect(tool(resolve("node_modules/.bin/tsx"), [resolve("scripts/make-samples.ts"), folder]).status).toBe(0);
  for (const name of readdirSync("zips"))
    expect(contentsOf(read(name))).toEqual(contentsOf(readFileSync(`zips/${name}`)));
});
