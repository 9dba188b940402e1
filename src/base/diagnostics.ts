/** A problem that leaves the rest of the input readable. */
export interface Diagnostic {
  /** Stable, such as `header.damaged`. */
  readonly code: string;
  /** `error` means that something asked for was not done. */
  readonly severity: "note" | "warning" | "error";
  /** The item concerned, or null for the input as a whole. */
  readonly path: string | null;
  readonly message: string;
}

export type Report = (diagnostic: Diagnostic) => void;

/** A diagnostic from code that does not know which item it is working on. */
export type Problem = Pick<Diagnostic, "code" | "message">;

export function diagnose(severity: Diagnostic["severity"], path: string | null, problem: Problem): Diagnostic {
  return { code: problem.code, severity, path, message: problem.message };
}

export function warning(code: string, path: string | null, message: string): Diagnostic {
  return { code, severity: "warning", path, message };
}
