// What the addresses that a file came from give away.
import type { Json } from "../../formats/attributes/plist.js";

const SECRET_NAME = /token|secret|sig|key|auth|passw|pwd|session|credential|jwt|\bcode|policy/i;
const PARAMETER = /[?&#;]([^=&#?;]{1,128})=(?=[^&#])/g;
const USER_IN_ADDRESS = /^[a-z][a-z0-9+.-]*:\/\/[^/?#]*@/i;

export type SourceKind = "mail" | "credentials" | "token" | "plain";

/** Whether a parameter of this name usually holds a secret. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

function hasToken(address: string): boolean {
  if (address.startsWith("data:") || !address.includes("=")) return false;
  return [...address.matchAll(PARAMETER)].some(([, name = ""]) => isSecretName(name));
}

/** `values` are those of `kMDItemWhereFroms`. */
export function sourceKind(values: readonly Json[]): SourceKind {
  const texts = values.filter((value) => typeof value === "string");
  // Mail stores the sender, the subject and a link to the message.
  if (texts.some((text) => /^message:/i.test(text) || (/\S@\S/.test(text) && !/^[a-z][a-z0-9+.-]*:/i.test(text))))
    return "mail";
  if (texts.some((text) => USER_IN_ADDRESS.test(text))) return "credentials";
  return texts.some(hasToken) ? "token" : "plain";
}
