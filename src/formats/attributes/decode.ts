import { type Problem, remedyOf } from "../../base/diagnostics.js";
import { expected } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import type { Json } from "./plist.js";
import { parseQuarantine } from "./quarantine.js";
import { ZONE_IDENTIFIER } from "./servers.js";
import { type XattrTopic, xattrTopic } from "./topics.js";
import {
  decodeAcl,
  decodeAny,
  decodeDecmpfs,
  decodeMacl,
  decodeStrings,
  decodeTags,
  decodeTimespec,
  type XattrDecoder,
} from "./values.js";
import type { Xattr } from "./xattr.js";

type Decoders = Partial<Record<XattrTopic, XattrDecoder>>;

/** To decode one more attribute, give it a topic in topics.ts and a row here. The rest go to `decodeAny`. */
const DECODERS: Decoders = {
  quarantine: parseQuarantine,
  "download-url": decodeStrings,
  "download-date": decodeStrings,
  "last-used": decodeTimespec,
  "finder-tags": decodeTags,
  acl: decodeAcl,
  "application-id": decodeMacl,
  "compressed-data": decodeDecmpfs,
  "code-signature": () => null,
};

export interface DecodedXattr {
  /** Null where the bytes have no better form than hex. */
  readonly value: Json;
  /** Why a value that should have decoded did not. */
  readonly problem: Problem | null;
}

/** `preferred` take the place of the usual decoders. */
export function decodeXattr({ name, bytes }: Xattr, limits: Limits, preferred: Decoders = DECODERS): DecodedXattr {
  const topic = xattrTopic(name);
  try {
    const decode = name === ZONE_IDENTIFIER ? decodeAny : (preferred[topic] ?? DECODERS[topic] ?? decodeAny);
    return { value: decode(bytes, limits), problem: null };
  } catch (error) {
    const cause = expected(error);
    return {
      value: null,
      problem: { code: "xattr.undecodable", message: `${name} is undecodable: ${cause.message}`, ...remedyOf(cause) },
    };
  }
}
