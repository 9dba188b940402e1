import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { tree } from "../support/cli.js";

/** What is worded for the command alone. */
const COMMAND_WORDS = /^(cli\/|present\/(remedies|summaries|reports\/sarif)\.ts$|ops\/audit\/advice\.ts$)/;
/** The flags of other programs, and the variables of style sheets. */
const NOT_OURS =
  /^(node\/native-xattrs|node\/input\/git|present\/reports\/html(-assets)?|ops\/recover\/index-page(-style)?|web\/views\/tree)\.ts$/;
const COMMANDS = "list|show|cat|audit|strip|check|fix|unzip|recover|merge|extract|pack|web";
const NAMES_THE_COMMAND = new RegExp(
  `(^|\\W)--[a-z]|\\s-[a-zA-Z]\\s|zipfork (${COMMANDS})\\b|; (${COMMANDS}) \\w+s\\b`,
);

const SOURCES = tree("src")
  .filter((path) => path.endsWith(".ts"))
  .map((path) => ts.createSourceFile(path, readFileSync(`src/${path}`, "utf8"), ts.ScriptTarget.Latest));

/** What `pick` gives for the nodes of a file, where it gives anything. */
function gather(node, pick, found = []) {
  const one = pick(node);
  if (one) found.push(one);
  node.forEachChild((child) => void gather(child, pick, found));
  return found;
}

const textOf = (node) => (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) && node.text;

test("no string of the library or the page names a flag or a subcommand", () => {
  const found = SOURCES.filter(({ fileName }) => !COMMAND_WORDS.test(fileName) && !NOT_OURS.test(fileName)).flatMap(
    (file) =>
      gather(file, textOf)
        .filter((text) => NAMES_THE_COMMAND.test(text))
        .map((text) => `${file.fileName}: ${text}`),
  );
  expect(found).toEqual([]);
});

test("no logic searches or compares a message", () => {
  const reading =
    /\bmessage\??\.(includes|startsWith|endsWith|match|replace|search|indexOf|split)|\.(test|exec)\([\w.?]*\bmessage\)|\bmessage [!=]== (?!undefined|null)/;
  expect(SOURCES.filter(({ text }) => reading.test(text)).map(({ fileName }) => fileName)).toEqual([]);
});

// A constructor also takes the code of a diagnostic, so the compiler cannot see to this.
test("every error that is thrown has an ErrorCode, and every code is in use", () => {
  const codes = SOURCES.find(({ fileName }) => fileName === "base/codes.ts");
  const errorCodes = codes.statements
    .filter(({ name }) => name.text !== "DiagnosticCode")
    .flatMap((type) => gather(type, textOf));
  const others = SOURCES.filter((file) => file !== codes);
  const thrownCode = (node) =>
    ts.isNewExpression(node) &&
    /^(Zipfork|Format|Unsupported|Limit|Password|ContentLoss|Usage|Io)Error$/.test(node.expression.text) &&
    textOf(node.arguments[0]);
  const thrown = others.flatMap((file) => gather(file, thrownCode));
  expect(thrown).toContain("zip.cut-short");
  expect(thrown.filter((code) => !errorCodes.includes(code))).toEqual([]);

  // The guard makes its code from the kind of an objection.
  const used = new Set(["strip.signature", "strip.salvaged", ...others.flatMap((file) => gather(file, textOf))]);
  expect(gather(codes, textOf).filter((code) => !used.has(code))).toEqual([]);
});
