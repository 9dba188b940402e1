import { u8 } from "../../base/bytes.js";
import { decodeBinary } from "../../base/text.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged } from "../problems.js";
import type { WavFormat } from "../sound/wav.js";

const STRING_ID = { bytesPerSample: 1000, rate: 1001, channels: 1002 } as const;
const MOST = { bytesPerSample: 4, rate: 1_000_000, channels: 64 } as const;

/** Sound Designer II keeps its format in three `STR ` resources, as decimal numbers. Throws unless they are there. */
export function readSoundDesignerFormat(fork: ForkIndex): WavFormat {
  const read = (field: keyof typeof STRING_ID, meaning: string): number => {
    const data = fork.find("STR ", STRING_ID[field])?.data;
    // A Mac set to another country writes a decimal comma.
    const text = data
      ? decodeBinary(data.subarray(1, 1 + u8(data, 0)))
          .replace(",", ".")
          .replaceAll("\0", "")
      : "";
    const value = Number(text);
    if (value >= 1 && value <= MOST[field] && (field === "rate" || Number.isInteger(value))) return value;
    throw damaged(`STR ${STRING_ID[field]} does not give its ${meaning}`);
  };
  return {
    bits: 8 * read("bytesPerSample", "sample size"),
    rate: read("rate", "sample rate"),
    channels: read("channels", "number of channels"),
  };
}
