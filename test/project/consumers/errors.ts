// Compiled, never run. Each expected error shows that a type is not `any`.
import {
  ContentLossError,
  type Diagnostic,
  type DiagnosticCode,
  type ErrorCode,
  FormatError,
  LimitError,
  type Loss,
  type Remedy,
  ZipforkError,
} from "zipfork";

export function typed(error: unknown): readonly Loss[] | number | null {
  if (error instanceof ZipforkError) {
    // @ts-expect-error
    error.details.losses.length;
    if (error.code === "strip.content") return error.details.losses;
    if (error.code === "zip.cut-short") {
      // @ts-expect-error
      return error.details.losses;
    }
    switch (error.code) {
      case "limit.entries":
        // @ts-expect-error
        error.details.losses.length;
        return error.details.maximum;
    }
  }
  return null;
}

export function byClass(error: unknown, plain: Error, ours: ZipforkError): unknown {
  if (error instanceof ContentLossError) return error.details.losses.map(({ path }) => path);
  if (error instanceof LimitError) return error.details.maximum + 1;
  if (plain instanceof ZipforkError && plain.code === "strip.content") return plain.details.losses.length;
  return ours instanceof ContentLossError ? ours.details.losses.length : ours.code;
}

export function codes(error: ZipforkError, diagnostic: Diagnostic): [ErrorCode, DiagnosticCode, Remedy | undefined] {
  // @ts-expect-error
  if (error.code === "zip.cutshort") throw error;
  // @ts-expect-error
  if (diagnostic.code === "header.damage") throw error;
  if (diagnostic.severity === "error") throw new FormatError(diagnostic.code, diagnostic.message);
  return [error.code, diagnostic.code, error.remedy ?? diagnostic.remedy];
}

class UploadError extends ZipforkError {
  readonly status = 400;
}

export const made: ZipforkError[] = [
  new UploadError("input.unknown", "empty"),
  new LimitError("limit.entries", "too many", { count: 1 }),
  new ContentLossError("strip.content", "lost"),
];

export function mixed(error: unknown, result: Uint8Array | ZipforkError, wanted: string): unknown {
  if (error instanceof UploadError) return error.status;
  if (error instanceof FormatError && error.code === wanted) return error.details.offset as number;
  if (error instanceof ZipforkError) {
    const code = error.code.toUpperCase();
    const details: Readonly<Record<string, unknown>> = error.details;
    made.push(error);
    if (error.code === "strip.content") return error.details.losses as readonly Loss[];
    if (typeof error.details.path === "string") return error.details.path.length;
    if (error instanceof LimitError) return error.details.limit === "entries";
    if (error instanceof UploadError) return error.status;
    return [code, details, error.message];
  }
  return result instanceof ZipforkError ? result.code : result.length;
}

export function inUnion(error: TypeError | string, other: Error | null): unknown {
  if (error instanceof ZipforkError) return error.code;
  return other instanceof FormatError ? other.code : other?.message;
}

export function inGeneric<T>(results: (T | ZipforkError)[], error: T): unknown {
  const values: T[] = [];
  for (const result of results) {
    if (result instanceof ZipforkError) return result.code;
    values.push(result);
  }
  return error instanceof LimitError ? error.message : values;
}

export function inLoop(error: unknown): unknown {
  let cause = error;
  while (cause instanceof ZipforkError) {
    const next = cause.details.cause;
    cause = next;
  }
  return [cause, made.filter((one) => one instanceof LimitError).map(({ code }) => code)];
}
