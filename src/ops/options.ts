import { UsageError } from "../base/errors.js";

/** Types do not bind a caller in JavaScript, and a misspelt choice must not fall back to a default. */
export function checkChoice(option: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new UsageError("usage.choice", `"${value}" is not a valid ${option}; choose from ${choices.join(", ")}`, {
    option,
    value,
  });
}
