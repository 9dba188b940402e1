// What `show` and `audit` read from an attribute beyond `decodeXattr`, whose values are stored in .meta.json files
// and so stay as they are.
import type { Context } from "../../base/context.js";
import { type DecodedXattr, decodeXattr } from "./decode.js";
import { DROPBOX_ATTRIBUTES, unpackDropbox } from "./dropbox.js";
import type { Json } from "./plist.js";
import { examineQuarantine } from "./quarantine.js";
import { ZONE_IDENTIFIER, zoneAddresses } from "./servers.js";
import type { Xattr } from "./xattr.js";

export interface ExaminedXattr extends DecodedXattr {
  /** What a compressed value holds. */
  readonly unpacked?: Json;
}

const FULLER_DECODERS = { quarantine: examineQuarantine };

export function examineXattr(xattr: Xattr, context: Context): ExaminedXattr {
  const { name, bytes } = xattr;
  if (name === ZONE_IDENTIFIER) return { value: zoneAddresses(bytes), problem: null };
  const decoded = decodeXattr(xattr, context.limits, FULLER_DECODERS);
  if (name !== DROPBOX_ATTRIBUTES) return decoded;
  const unpacked = unpackDropbox(bytes, (packed) => {
    const inflated = context.engine.inflateStart(packed);
    context.charge(inflated?.length ?? 0);
    return inflated;
  });
  return unpacked === null ? decoded : { ...decoded, unpacked };
}
