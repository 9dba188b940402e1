import { ContentLossError, type Loss } from "../../base/errors.js";
import { plural } from "../../base/words.js";
import type { Objection } from "../../containers/rewriter.js";

/** `details.losses` names the files. */
function contentRefusal(losses: readonly Loss[]): ContentLossError {
  return new ContentLossError("strip.content", `${plural(losses.length, "file")} would lose content`, { losses });
}

/** The error to refuse with, or null. Objections to rewriting the whole archive come before the losses of its files. */
export function refusalFor(objections: readonly Objection[], losses: readonly Loss[]): ContentLossError | null {
  const [first] = objections;
  if (!first) return losses.length > 0 ? contentRefusal(losses) : null;
  const message = objections.map(({ reason }) => reason).join("; ");
  // A remedy is worded after the message, so it is that of the last reason.
  return new ContentLossError(`strip.${first.kind}`, message, { losses }, objections.at(-1)?.remedy);
}
