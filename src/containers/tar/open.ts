import { isZero } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import type { Source } from "../../base/source.js";
import type { InputKind } from "../container.js";
import type { FileStart, InputFormat } from "../input-format.js";
import { TarContainer } from "./container.js";
import { BLOCK, isTarHeader } from "./header.js";
import { indexTar } from "./index-tar.js";

const RECORD = 20 * BLOCK;

/** How much of a stream tells whether it is a tar, even an empty one. */
export const TAR_START = RECORD + BLOCK;

/** A tar with no members is nothing but the zero blocks that end it, so it counts only if the user named it. */
export function startsLikeTar({ head, size, wasNamed }: FileStart): boolean {
  if (isTarHeader(head)) return true;
  return wasNamed && head.length >= 2 * BLOCK && size <= RECORD && size % BLOCK === 0 && isZero(head);
}

export async function openTar(source: Source, kind: InputKind, context: Context): Promise<TarContainer> {
  return new TarContainer(source, kind, await indexTar(source, context), context);
}

export const TAR: InputFormat = {
  sniff: (start) => (startsLikeTar(start) ? "yes" : "no"),
  open: async ({ source }, context) => ({ container: await openTar(source, "tar", context) }),
};
