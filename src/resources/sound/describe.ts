import type { Resource } from "../../formats/resource-map/resource-fork.js";
import { isCompressed, readSound } from "./snd.js";

export function describeSound({ data }: Resource): string {
  const sound = readSound(data);
  const channels = ["mono", "stereo"][sound.channels - 1] ?? `${sound.channels} channels`;
  const format = `${Math.round(sound.rate)} Hz, ${channels}`;
  // A compressed sound counts packets, whose length depends on the codec.
  if (isCompressed(sound)) return `sound compressed with ${sound.codec}, ${format}`;
  return `sound, ${(sound.frames / sound.rate).toFixed(2)} s, ${format}, ${sound.bits}-bit`;
}
