import { concat } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import type { Source } from "../../base/source.js";

/** How far back a read may go without starting over. */
const WINDOW = 8 * 2 ** 20;
/** An operation makes a few passes. An input that forces more would take quadratic time, so it is spooled. */
const MOST_PASSES = 6;

/** The unpacked bytes of a compressed file, streamed as they are asked for. The size is not known ahead. */
export class StreamSource implements Source {
  readonly size = Number.POSITIVE_INFINITY;
  private readonly unpack: () => AsyncIterable<Uint8Array>;
  private readonly context: Context;
  private stream: AsyncIterator<Uint8Array> | undefined;
  private window: Uint8Array[] = [];
  private windowStart = 0;
  private windowEnd = 0;
  private passes = 0;
  private charged = 0;
  private spooled: Source | undefined;
  private lastRead: Promise<unknown> = Promise.resolve();

  constructor(unpack: () => AsyncIterable<Uint8Array>, context: Context) {
    this.unpack = unpack;
    this.context = context;
  }

  read(offset: number, length: number): Promise<Uint8Array> {
    // There is one stream, so reads take turns.
    const read = this.lastRead.then(() => this.readInTurn(offset, length));
    this.lastRead = read.catch(() => {});
    return read;
  }

  private async *charging(): AsyncGenerator<Uint8Array> {
    const { context } = this;
    let size = 0;
    for await (const chunk of this.unpack()) {
      context.checkAborted();
      size += chunk.length;
      context.charge(Math.max(0, size - this.charged));
      this.charged = Math.max(size, this.charged);
      yield chunk;
    }
  }

  private async readInTurn(offset: number, length: number): Promise<Uint8Array> {
    if (!this.spooled && (!this.stream || offset < this.windowStart)) await this.restart();
    if (this.spooled) return this.spooled.read(offset, length);
    while (this.windowEnd < offset + length) {
      const next = await this.stream?.next().catch((error: unknown) => {
        // A generator that has thrown reports a clean end from then on, which would hide the damage.
        this.stream = undefined;
        throw error;
      });
      if (!next || next.done) break;
      this.window.push(next.value);
      this.windowEnd += next.value.length;
      this.forgetBefore(Math.min(offset, this.windowEnd - WINDOW));
    }
    return this.copyOut(offset, offset + length);
  }

  private async restart(): Promise<void> {
    await this.stream?.return?.();
    [this.window, this.windowStart, this.windowEnd] = [[], 0, 0];
    if (++this.passes > MOST_PASSES) this.spooled = await this.context.spool(this.charging());
    else this.stream = this.charging();
  }

  private forgetBefore(offset: number): void {
    for (let [oldest] = this.window; oldest && this.windowStart + oldest.length <= offset; [oldest] = this.window) {
      this.windowStart += oldest.length;
      this.window.shift();
    }
  }

  private copyOut(start: number, end: number): Uint8Array {
    const parts: Uint8Array[] = [];
    let at = this.windowStart;
    for (const chunk of this.window) {
      if (at < end && at + chunk.length > start) parts.push(chunk.subarray(Math.max(0, start - at), end - at));
      at += chunk.length;
    }
    return concat(parts);
  }
}
