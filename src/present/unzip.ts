import { baseName } from "../base/paths.js";
import { plural } from "../base/words.js";
import type { KeptFile, UnzipSummary } from "../ops/unzip/unzip.js";
import { joined } from "./phrases.js";

/** Such as "unpacked 9 files to site". */
export function describeUnzip({ unpacked, kept, failed }: UnzipSummary, output: string): string {
  return joined(
    `unpacked ${plural(unpacked, "file")} to ${output}`,
    kept.length > 0 &&
      `with a ._ header beside ${kept.length === 1 ? "1 that needs it" : `${kept.length} that need it`}`,
    failed > 0 && `but failed on ${plural(failed, "item")}`,
  );
}

/** Why a file kept its header, and where to find what was recovered from it. */
export function describeKept({ path, reason, recovered }: KeptFile): string {
  return `${path}: ${reason}${recovered === null ? "" : `; see "${baseName(recovered)}"`}`;
}
