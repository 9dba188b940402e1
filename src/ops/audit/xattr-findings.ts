import { holdsMuch, rememberingRecent } from "../../base/batches.js";
import type { Context } from "../../base/context.js";
import { toHex } from "../../base/text.js";
import { examineXattr } from "../../formats/attributes/examine.js";
import type { Json } from "../../formats/attributes/plist.js";
import { isPrivateXattr, type XattrTopic, xattrTopic } from "../../formats/attributes/topics.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { type SourceKind, sourceKind } from "./addresses.js";
import type { Note, NoteOptions } from "./finding.js";
import { admitValue } from "./value-allowance.js";

/** Topics that cover several attributes, whose findings therefore need the name too. */
const NAMED: readonly XattrTopic[] = [
  "screenshot",
  "spotlight",
  "sync-id",
  "private-attribute",
  "application-id",
  "unknown-attribute",
];

const SOURCES: Readonly<Record<SourceKind, string>> = {
  mail: "Came by mail, from this sender and with this subject",
  credentials: "Downloaded from this address, which holds credentials",
  token: "Downloaded from this address, which seems to hold a token",
  plain: "Downloaded from this address",
};

const SHOWN_OF_LARGE_VALUE = 16;

const examineSharedXattr = /* @__PURE__ */ rememberingRecent(examineXattr, ({ bytes }) => holdsMuch(bytes));

export function noteXattr(xattr: Xattr, reach: NoteOptions, context: Context, note: Note): void {
  const { name, bytes } = xattr;
  const topic = xattrTopic(name);
  if (topic === "harmless" || topic === "code-signature" || topic === "compressed-data") return;
  const options = isPrivateXattr(name) ? reach : { ...reach, removable: false };
  const refusal = admitValue(bytes.length, context);
  if (refusal) {
    const value = { name, hex: toHex(bytes.subarray(0, SHOWN_OF_LARGE_VALUE)), size: bytes.length };
    note("undecodable-attribute", value, {
      message: `${name} was not decoded: ${refusal.message}`,
      cause: refusal,
      ...options,
    });
    // An unknown attribute would have been reported whatever it holds, but any other may be hiding a finding.
    if (topic !== "unknown-attribute")
      note("unreadable", `${name} was not decoded: ${refusal.message}`, { cause: refusal });
    return;
  }
  const { value, unpacked, problem } = examineSharedXattr(xattr, context);
  if (problem) note("undecodable-attribute", { name }, { message: problem.message, cause: problem, bytes, ...options });
  else if (NAMED.includes(topic) && value !== null) note(topic, { name, value }, options);
  else if (NAMED.includes(topic))
    note(topic, unpacked === undefined ? { name } : { name, value: unpacked }, { bytes, ...options });
  else if (value === "" || (Array.isArray(value) && value.length === 0)) return;
  else if (topic === "download-url") note(topic, value, { message: SOURCES[sourceKind(value as Json[])], ...options });
  else note(topic, value ?? toHex(bytes), options);
}
