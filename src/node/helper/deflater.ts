import type { Deflater } from "../../base/engine.js";
import { deflateBytes } from "../deflate-bytes.js";
import { HelperThread } from "./helper-thread.js";

/** After this many batches, a second thread is worth starting. */
const WORTH_A_THREAD = 8;

/** Gives a batch to a second thread if that has time, and otherwise deflates it on this one. */
export class TwoCoreDeflater implements Deflater {
  private readonly helper = new HelperThread();
  private batches = 0;

  async deflate(pieces: readonly Uint8Array[]): Promise<Uint8Array[]> {
    if (pieces.length === 0) return [];
    if (++this.batches === WORTH_A_THREAD) this.helper.start();
    return this.helper.hasTime ? this.helper.order({ job: "deflate" }, pieces) : pieces.map(deflateBytes);
  }

  close(): Promise<void> {
    return this.helper.stop();
  }
}
