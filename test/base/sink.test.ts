import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../scripts/random.js";
import { BufferedSink, copySource } from "../../src/base/sink.js";

const MIB = 2 ** 20;
const NOISE = new Random(1740).bytes(6 * MIB);

/** Fills the caller's buffer at once, so that a buffer reused too early shows in the output. */
const noiseSource = {
  size: NOISE.length,
  async read(offset, length, scratch) {
    scratch.set(NOISE.subarray(offset, offset + length));
    return scratch.subarray(0, length);
  },
};

test("writes and copies of any size come out whole and in order, however slow the sink", async () => {
  const length = fc.constantFrom(0, 1, 300, MIB / 8 - 1, MIB / 8, MIB, 2 * MIB, 2 * MIB + 1, 5 * MIB);
  const step = fc.record({ copied: fc.boolean(), start: fc.nat(MIB), length });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 8 }), async (steps) => {
    const received = [];
    const output = new BufferedSink(async (bytes) => {
      await nextTurn();
      received.push(Buffer.from(bytes));
    });
    for (const { copied, start, length } of steps) {
      if (copied) await output.copy(noiseSource, start, start + length);
      else await output.write(NOISE.subarray(start, start + length));
    }
    await output.flush();
    const expected = Buffer.concat(steps.map(({ start, length }) => NOISE.subarray(start, start + length)));
    expect(output.position).toBe(expected.length);
    expect(Buffer.concat(received).equals(expected)).toBe(true);
  });
  await fc.assert(property, { seed: 1740, numRuns: 40, endOnFailure: true });
});

test("a failed write is reported only once the read beside it has ended", async () => {
  let reading = 0;
  const slowSource = {
    size: NOISE.length,
    async read(offset, length, scratch) {
      reading++;
      await nextTurn();
      reading--;
      return noiseSource.read(offset, length, scratch);
    },
  };
  await expect(copySource(slowSource, () => Promise.reject(new Error("disk full")))).rejects.toThrow("disk full");
  expect(reading).toBe(0);
});

test("a failed read is reported only once the write beside it has ended", async () => {
  let writing = 0;
  const failingSource = {
    size: NOISE.length,
    read: (offset, length, scratch) =>
      offset > 0 ? Promise.reject(new Error("bad sector")) : noiseSource.read(offset, length, scratch),
  };
  const slowSink = async () => {
    writing++;
    await nextTurn();
    writing--;
  };
  await expect(copySource(failingSource, slowSink)).rejects.toThrow("bad sector");
  expect(writing).toBe(0);
});
