// SARIF 2.1.0, the form in which code hosts take the results of a check.

import { encodePath } from "../../base/paths.js";
import { decodeBinary } from "../../base/text.js";
import { printable } from "../../base/words.js";
import { adviceFor } from "../../ops/audit/advice.js";
import { FINDING_CODES, type Finding, type Level } from "../../ops/audit/finding.js";
import { describeFinding } from "../sentences.js";
import { maskSecrets } from "./mask.js";

export interface Rule {
  readonly id: string;
  readonly level: Level;
  readonly title: string;
  readonly help: string;
}

/** One thing to say about an input. */
export interface Notice {
  readonly rule: Rule;
  /** Inside the input, or null for the input as a whole. */
  readonly path: string | null;
  readonly text: string;
}

/** A notice with the file that a code host shows it on, as a relative path with `/`, or a `file:` address. */
export interface PlacedNotice extends Notice {
  readonly file: string;
}

const SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json";
const SARIF_LEVELS = { high: "error", warning: "warning", info: "note" } as const;

export function noticeOf(finding: Finding): Notice {
  const { code, path, advice } = finding;
  const { level, noun, action } = FINDING_CODES[code];
  const title = noun[0].replace(/^./, (first) => first.toUpperCase());
  return {
    rule: { id: code, level, title, help: adviceFor(action) },
    path,
    text: `${describeFinding(finding, "public")} → ${advice}`,
  };
}

/** Brackets would make a link, and braces a placeholder. */
function message(text: string): { text: string } {
  return {
    text: printable(text)
      .replace(/[\\[\]]/g, "\\$&")
      .replace(/[{}]/g, "$&$&"),
  };
}

function uriOf(file: string): string {
  if (file.startsWith("file:///")) return file;
  const escaped = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return decodeBinary(encodePath(file)).replace(/[^\w./~-]/g, escaped);
}

function resultOf({ rule, file, path, text }: PlacedNotice, ruleIndex: number): object {
  const inner = path && maskSecrets(path);
  return {
    ruleId: rule.id,
    ruleIndex,
    level: SARIF_LEVELS[rule.level],
    // A code host shows only the message and the file, so the path inside the file is in both places.
    message: message(`${inner ? `${inner}: ` : ""}${maskSecrets(text)}`),
    locations: [
      {
        // An archive has no lines, but GitHub wants one.
        physicalLocation: { artifactLocation: { uri: uriOf(file) }, region: { startLine: 1 } },
        ...(inner && { logicalLocations: [{ fullyQualifiedName: printable(inner), kind: "resource" }] }),
      },
    ],
  };
}

/** The log in pieces to write one after another. `isComplete` is false where something could not be read. */
export function* sarifLog(notices: Iterable<PlacedNotice>, isComplete: boolean): Generator<string> {
  const rules: Rule[] = [];
  yield `{"$schema":"${SCHEMA}","version":"2.1.0","runs":[{"results":[`;
  for (const notice of notices) {
    const separator = rules.length > 0 ? "," : "";
    const known = rules.findIndex(({ id }) => id === notice.rule.id);
    yield `${separator}\n${JSON.stringify(resultOf(notice, known >= 0 ? known : rules.push(notice.rule) - 1))}`;
  }
  const described = rules.map(({ id, level, title, help }) => ({
    id,
    shortDescription: { text: title },
    fullDescription: { text: title },
    help: { text: help },
    defaultConfiguration: { level: SARIF_LEVELS[level] },
  }));
  const tool = JSON.stringify({ driver: { name: "zipfork", rules: described } });
  yield `\n],\n"tool":${tool},\n"invocations":[{"executionSuccessful":${isComplete}}]}]}\n`;
}
