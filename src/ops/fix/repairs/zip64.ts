import { ROOT } from "../../../base/paths.js";
import type { Mending } from "../mending.js";

/** Any rewrite adds the ZIP64 records, so reporting the fault is all that it takes. */
export function widenNumbers(mending: Mending): void {
  const message = "it has over 65,535 entries or 4 GB but no ZIP64 records, so unzip and Windows call it damaged";
  if (mending.headers.hasOverflowed()) mending.reportOne("zip64", ROOT, null, message);
}
