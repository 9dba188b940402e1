import { ContentLossError } from "../../base/errors.js";
import { plural } from "../../base/words.js";

/** A file that would be of no use once its metadata was gone. */
export interface Loss {
  readonly path: string;
  readonly reason: string;
}

/** `details.losses` names the files. */
export function contentRefusal(losses: readonly Loss[]): ContentLossError {
  return new ContentLossError("strip.content", `${plural(losses.length, "file")} would lose content`, { losses });
}
