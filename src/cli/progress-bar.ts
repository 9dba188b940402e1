import type { Progress } from "../index.js";
import { printable } from "../present/words.js";

/** Work that ends sooner than this never shows a bar. */
const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;
const WIDTH = 20;

/** One line on standard error, which must be a terminal. */
export class ProgressBar {
  private nextDraw = Date.now() + FIRST_DRAW_MS;
  private visible = false;

  update(label: string, { stage, done, total }: Progress): void {
    if (Date.now() < this.nextDraw) return;
    this.nextDraw = Date.now() + REDRAW_MS;
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const bar = "█".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "░");
    const start = `${stage} ${bar} ${String(Math.floor(share * 100)).padStart(3)}%  `;
    // A line that wraps cannot be erased, and a character may be two columns wide.
    const room = ((process.stderr.columns || 80) - start.length - 1) / (/^[ -~]*$/.test(label) ? 1 : 2);
    process.stderr.write(`\r\x1b[K${start}${room >= 1 ? printable(label).slice(-room) : ""}`);
    this.visible = true;
  }

  clear(): void {
    if (this.visible) process.stderr.write("\r\x1b[K");
    this.visible = false;
  }
}
