// Hides the tokens and passwords in addresses, for a report that may be public. A token can have any name and be
// anywhere, so whatever does not look like an ordinary word or number is hidden.
import { isSecretName } from "../../ops/audit/part-findings.js";

const MASK = "***";
const ADDRESS = /:\/\/\S*/g;
const UP_TO_NEXT_ADDRESS = /:\/\/.*?(?=:\/\/|$)/gs;
const PARAMETER = /([?&#;])([^=&#?;\s]{1,128})=([^&#\s]+)/g;
const PARAMETER_NAME = /[?&#;]([^=&#?;\s]{1,128})=/g;
/** `user:password@host` with no scheme. Mail's own links look like that, and hold no password. */
const BARE_USER = /^(?!mailto:|message:)[^\s:]+:\S/i;
const PLAIN_VALUE = /^(?:\d{1,3}|[A-Z]?[a-z]{1,9}(?:[-_][A-Za-z]{2})?)$/;
/** The short names of a password that `isSecretName` leaves out. */
const PASSWORD_NAME = /^(?:p|pw|pass|pin|otp)$|phrase/i;
const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}/i;

type Span = [start: number, end: number];

/** Whether a part of a path looks random: it is one long run, or keeps changing between letters and digits or cases. */
function looksRandom(part: string): boolean {
  const switches = part.match(/[a-z](?=\d)|\d(?=[a-z])/gi)?.length ?? 0;
  const capitals = part.match(/[a-z][A-Z]/g)?.length ?? 0;
  return /[a-z\d]{20}/i.test(part) || UUID.test(part) || (part.length >= 10 && switches + capitals >= 4);
}

function maskParameter(whole: string, mark: string, name: string, value: string): string {
  const isPlain = PLAIN_VALUE.test(value) && !isPasswordName(name);
  return isPlain ? whole : `${mark}${name}=${MASK}`;
}

function isPasswordName(name: string): boolean {
  return isSecretName(name) || PASSWORD_NAME.test(name);
}

/** Where the secret parameters' values are. One may hold anything, so it runs to the next parameter. */
function secretValuesIn(address: string): Span[] {
  const spans: Span[] = [];
  for (const { 0: whole, 1: name = "", index } of address.matchAll(PARAMETER_NAME)) {
    const open = spans.at(-1)?.[1] === address.length ? spans.at(-1) : undefined;
    if (open && whole.startsWith("&")) open[1] = index;
    else if (open) continue;
    if (isPasswordName(name)) spans.push([index + whole.length, address.length]);
  }
  return spans.filter(([start, end]) => start < end);
}

/** Where the user and password are. A password may hold anything, so after any colon they run to the last `@`. */
function credentialsIn(address: string): Span[] {
  const slashes = address.indexOf("://");
  const isBare = slashes < 0 || (address.indexOf(":") < slashes && BARE_USER.test(address));
  const start = isBare ? 0 : slashes + "://".length;
  const rest = address.slice(start, Math.max(start, address.lastIndexOf("@") + 1));
  if (isBare) return BARE_USER.test(rest) ? [[0, rest.length - 1]] : [];
  const end = (rest.includes(":") ? rest : rest.replace(/[/?#].*/s, "")).lastIndexOf("@");
  return end < 0 ? [] : [[start, start + end]];
}

function maskSpans(text: string, spans: Span[]): string {
  let [masked, done] = ["", -1];
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start > done) masked += text.slice(Math.max(done, 0), start) + MASK;
    done = Math.max(done, end);
  }
  return masked + text.slice(Math.max(done, 0));
}

/** JSON may have a backslash before each slash. */
function withPlainSlashes(text: string): string {
  return text.replace(/\\{1,8}\//g, "/");
}

/** Masks the passwords in one value, which is taken for an address to its very end, spaces and all. */
export function maskPasswords(value: string): string {
  const address = withPlainSlashes(value);
  return maskSpans(address, [...credentialsIn(address), ...secretValuesIn(address)]);
}

function maskAddress(address: string): string {
  const rest = address.slice("://".length);
  const [, host = "", tail = ""] = /^([^/?#;]*)(.*)$/s.exec(rest) ?? [];
  // A click tracker has a whole address, escaped, as one part of its path.
  const untracked = tail.replace(/\/[^/?#]+/g, (part) => (/%2F%2F/i.test(part) ? `/${MASK}` : part));
  const masked = untracked.replace(/(?:[\w+~-]|%[\dA-F]{2})+/gi, (part: string, at: number) => {
    const isName = untracked[at + part.length] === "=" && part.length < 20;
    // The escapes of a name in another script change between letters and digits too.
    return !isName && looksRandom(part.replace(/%../g, "-")) ? MASK : part;
  });
  return `://${host}${masked}`;
}

/** Masks each address in the text. */
export function maskSecrets(text: string): string {
  if (/^data:/i.test(text)) return text.replace(/,.*/s, `,${MASK}`);
  return withPlainSlashes(text)
    .replace(UP_TO_NEXT_ADDRESS, (part) => maskSpans(part, credentialsIn(part)))
    .replace(ADDRESS, maskAddress)
    .replace(PARAMETER, maskParameter);
}
