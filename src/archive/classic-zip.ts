import type { Problem } from "../base/diagnostics.js";
import { settle, ZipforkError } from "../base/errors.js";
import type { Container } from "../containers/container.js";
import { ZipContainer } from "../containers/zip/container.js";
import { parseExtras } from "../containers/zip/extras.js";
import { isMacExtra, type MacExtra, parseMacExtra } from "../formats/mac-extras.js";

async function macExtraOf(zip: ZipContainer, index: number): Promise<MacExtra | null> {
  // The local copy is the fuller one, where there are two.
  const fields = [...parseExtras((await zip.layout.locate(index)).extras), ...zip.directory.record(index).extras];
  for (const { id, data } of fields) {
    const extra = parseMacExtra(id, data, zip.context.engine.inflateStart);
    if (extra) return extra;
  }
  return null;
}

/** The metadata that ZipIt, MacZip and their like put in extra fields, by entry. */
export async function readMacExtras(
  container: Container,
  onProblem: (index: number, problem: Problem) => void,
): Promise<Map<number, MacExtra>> {
  const extras = new Map<number, MacExtra>();
  if (!(container instanceof ZipContainer)) return extras;
  for (let index = 0; index < container.count; index++) {
    if (!container.directory.hasExtra(index, isMacExtra)) continue;
    const extra = await settle(macExtraOf(container, index));
    if (extra instanceof ZipforkError) onProblem(index, { code: "header.damaged", message: extra.message });
    else if (extra) extras.set(index, extra);
  }
  return extras;
}
