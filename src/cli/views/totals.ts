import { plural, printable } from "../../present/words.js";
import type { CommonFlags } from "../flags.js";
import type { Terminal } from "../terminal.js";

/** The last line of a command that had several inputs: "3 inputs: 2 cleaned, 1 failed (b.zip)". */
export class Totals {
  private readonly counts = new Map<string, number>();
  private readonly failures = new Map<string, string[]>();

  /** `outcome` is a word or two, such as "cleaned". */
  count(outcome: string): void {
    this.counts.set(outcome, (this.counts.get(outcome) ?? 0) + 1);
  }

  /** These inputs are named as well as counted. */
  fail(input: string, outcome: "failed" | "refused" = "failed"): void {
    const inputs = this.failures.get(outcome) ?? [];
    inputs.push(input === "-" ? "standard input" : input);
    this.failures.set(outcome, inputs);
  }

  /** Prints nothing for one input, or with `--json` or `--quiet`. */
  print(terminal: Terminal, { json, quiet }: CommonFlags): void {
    const total = [...this.counts.values()].reduce(
      (sum, count) => sum + count,
      [...this.failures.values()].flat().length,
    );
    if (total < 2 || json || quiet) return;
    const parts = [
      ...[...this.counts].map(([outcome, count]) => plural(count, outcome, outcome)),
      ...[...this.failures].map(
        ([outcome, names]) => `${plural(names.length, outcome, outcome)} (${names.join(", ")})`,
      ),
    ];
    terminal.print(printable(`${plural(total, "input")}: ${parts.join(", ")}`));
  }
}
