import type { Limits } from "../../base/limits.js";
import { rememberingRecent } from "../../base/recent.js";
import { toHex } from "../../base/text.js";
import { decodeXattr } from "../../formats/attributes/decode.js";
import type { Json } from "../../formats/attributes/plist.js";
import { isPrivateXattr, type XattrTopic, xattrTopic } from "../../formats/attributes/topics.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import type { Note, Particulars } from "./finding.js";

const SECRET_PARAMETER =
  /[?&#;][^=&#?;]{0,64}(token|secret|sig|key|auth|passw|pwd|session|credential|jwt|\bcode|policy)[^=&#?;]{0,64}=[^&#]/i;
const USER_IN_ADDRESS = /^[a-z][a-z0-9+.-]*:\/\/[^/?#]*@/i;

/** Topics that cover several attributes, whose findings therefore need the name too. */
const NAMED: readonly XattrTopic[] = [
  "screenshot",
  "spotlight",
  "sync-id",
  "private-attribute",
  "application-id",
  "unknown-attribute",
];

function describeSource(values: readonly Json[]): string {
  const texts = values.filter((value) => typeof value === "string");
  // Mail stores the sender, the subject and a link to the message.
  if (texts.some((text) => /^message:/i.test(text) || (/\S@\S/.test(text) && !/^[a-z][a-z0-9+.-]*:/i.test(text)))) {
    return "Came by mail, from this sender and with this subject";
  }
  if (texts.some((text) => USER_IN_ADDRESS.test(text))) return "Downloaded from this address, which holds credentials";
  const hasToken = texts.some((text) => !text.startsWith("data:") && SECRET_PARAMETER.test(text));
  return hasToken ? "Downloaded from this address, which seems to hold a token" : "Downloaded from this address";
}

const decodeSharedXattr = /* @__PURE__ */ rememberingRecent(decodeXattr);

export function noteXattr(xattr: Xattr, reach: Particulars, limits: Limits, note: Note): void {
  const { name, bytes } = xattr;
  const topic = xattrTopic(name);
  if (topic === "harmless" || topic === "code-signature" || topic === "compressed-data") return;
  const particulars = isPrivateXattr(name) ? reach : { ...reach, removable: false };
  const { value, problem } = decodeSharedXattr(xattr, limits);
  if (problem) note("undecodable-attribute", { name, hex: toHex(bytes) }, { message: problem.message, ...particulars });
  else if (NAMED.includes(topic))
    note(topic, value === null ? { name, hex: toHex(bytes) } : { name, value }, particulars);
  else if (value === "" || (Array.isArray(value) && value.length === 0)) return;
  else if (topic === "download-url") note(topic, value, { message: describeSource(value as Json[]), ...particulars });
  else note(topic, value ?? toHex(bytes), particulars);
}
