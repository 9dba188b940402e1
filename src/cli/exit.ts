/** With several inputs the highest code wins. */
export const EXIT = { done: 0, found: 1, failed: 2, refused: 3 } as const;

export function raiseExitCode(code: (typeof EXIT)[keyof typeof EXIT]): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}
