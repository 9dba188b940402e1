import { type Problem, restate } from "../base/diagnostics.js";
import { FormatError, LimitError, UnsupportedError, type ZipforkError } from "../base/errors.js";

export function damaged(message: string): FormatError {
  return new FormatError("resource.damaged", message);
}

export function unsupported(message: string): UnsupportedError {
  return new UnsupportedError("resource.unsupported", message);
}

/** Folds the many codes of the parsers into the few that a conversion reports. */
export function problemFrom(error: ZipforkError): Problem {
  if (error instanceof LimitError) return restate(error);
  const { message } = error;
  return { code: error instanceof UnsupportedError ? "resource.unsupported" : "resource.damaged", message };
}
