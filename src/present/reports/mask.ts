// Hides the tokens and passwords in addresses, for a report that may be public. A token can have any name and be
// anywhere, so whatever does not look like an ordinary word or number is hidden.
import { isSecretName } from "../../ops/audit/addresses.js";

const MASK = "***";
const ADDRESS = /:\/\/\S*/g;
const PARAMETER = /([?&#;])([^=&#?;\s]{1,128})=([^&#\s]+)/g;
const PLAIN_VALUE = /^(?:\d{1,3}|[A-Z]?[a-z]{1,9}(?:[-_][A-Za-z]{2})?)$/;
/** The short names of a password that `isSecretName` leaves out. */
const PASSWORD_NAME = /^(?:p|pw|pass|pin|otp)$|phrase/i;
const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}/i;

/** Whether a part of a path looks random: it is one long run, or keeps changing between letters and digits or cases. */
function looksRandom(part: string): boolean {
  const switches = part.match(/[a-z](?=\d)|\d(?=[a-z])/gi)?.length ?? 0;
  const capitals = part.match(/[a-z][A-Z]/g)?.length ?? 0;
  return /[a-z\d]{20}/i.test(part) || UUID.test(part) || (part.length >= 10 && switches + capitals >= 4);
}

function maskParameter(whole: string, mark: string, name: string, value: string): string {
  const isPlain = PLAIN_VALUE.test(value) && !isSecretName(name) && !PASSWORD_NAME.test(name);
  return isPlain ? whole : `${mark}${name}=${MASK}`;
}

/** Where the user and password end in what follows `://`, or -1. A password may hold a slash or an `@` unescaped. */
function endOfCredentials(rest: string): number {
  const [authority = ""] = rest.split(/[/?#]/, 1);
  const hasPassword = authority.includes(":") && !/(?::\d+|\])$/.test(authority) && !authority.includes("@");
  return (hasPassword ? rest : authority).lastIndexOf("@");
}

function maskAddress(address: string): string {
  const rest = address.slice("://".length);
  const end = endOfCredentials(rest);
  const [, host = "", tail = ""] = /^([^/?#;]*)(.*)$/s.exec(rest.slice(end + 1)) ?? [];
  // A click tracker has a whole address, escaped, as one part of its path.
  const untracked = tail.replace(/\/[^/?#]+/g, (part) => (/%2F%2F/i.test(part) ? `/${MASK}` : part));
  const masked = untracked.replace(/(?:[\w+~-]|%[\dA-F]{2})+/gi, (part: string, at: number) => {
    const isName = untracked[at + part.length] === "=" && part.length < 20;
    // The escapes of a name in another script change between letters and digits too.
    return !isName && looksRandom(part.replace(/%../g, "-")) ? MASK : part;
  });
  return `://${end >= 0 ? `${MASK}@` : ""}${host}${masked}`;
}

/** Masks each address in the text. */
export function maskSecrets(text: string): string {
  if (/^data:/i.test(text)) return text.replace(/,.*/s, `,${MASK}`);
  // JSON may have a backslash before each slash.
  return text
    .replace(/\\{1,8}\//g, "/")
    .replace(ADDRESS, maskAddress)
    .replace(PARAMETER, maskParameter);
}
