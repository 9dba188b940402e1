/** With several inputs the highest code wins. */
export const EXIT = { done: 0, found: 1, failed: 2, refused: 3 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
