const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff];
const LONGEST = 2 ** 16;

/** Lengths and offsets are where parsers go wrong, so most changes write a number of some width and order. */
function changeNumber(data, random, change) {
  const width = random.pick([1, 2, 4]);
  if (data.length < width) return data;
  const [at, order] = [random.below(data.length - width + 1), random.pick(["BE", "LE"])];
  const value = change(data[`readUInt${order}`](at, width));
  data[`writeUInt${order}`]((value >>> 0) % 256 ** width, at, width);
  return data;
}

function piece(data, random) {
  return data.subarray(random.below(data.length)).subarray(0, 1 + random.below(random.pick([4, 32, 600])));
}

const MUTATIONS = [
  (data, random) => changeNumber(data, random, () => random.pick(EDGES)),
  (data, random) => changeNumber(data, random, () => random.below(data.length + 8)),
  (data, random) => changeNumber(data, random, (value) => value + random.below(17) - 8),
  (data, random) => changeNumber(data, random, (value) => value ^ (1 << random.below(16))),
  (data, random) => changeNumber(data, random, () => random.below(2 ** 32)),
  (data, random, other) => {
    piece(other, random).copy(data, random.below(data.length));
    return data;
  },
  (data, random, other) => {
    const at = random.below(data.length);
    const [inserted, skipped] = random.pick([
      [piece(other, random), 0],
      [Buffer.of(), 1 + random.below(16)],
      [Buffer.of(), data.length],
    ]);
    return Buffer.concat([data.subarray(0, at), inserted, data.subarray(at + skipped)]).subarray(0, LONGEST);
  },
];

export function mutate(seeds, random) {
  let data = Buffer.from(random.pick(seeds));
  for (let left = random.pick([1, 1, 2, 3, 6, 12]); left > 0; left--)
    data = random.pick(MUTATIONS)(data, random, Buffer.from(random.pick(seeds)));
  return new Uint8Array(data);
}
