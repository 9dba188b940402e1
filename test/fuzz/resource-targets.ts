// The converters, with sound resources to spoil.
import assert from "node:assert/strict";
import { decodeMacRoman } from "../../src/base/text.js";
import { convertResources, describeResources } from "../../src/resources/convert.js";
import { bytes } from "../support/bytes.js";
import { sampleResources, textClippingResources } from "../support/resources.js";
import { limits } from "./limits.js";

/** The first byte of the input picks one of these resources, and the rest is its new data. */
function converters(pattern) {
  const resources = [...sampleResources(), ...textClippingResources()];
  const chosen = resources.filter(({ type }) => pattern.test(type));
  const run = (input) => {
    const spoiled = { ...chosen[(input[0] ?? 0) % chosen.length], data: input.subarray(1) };
    const fork = resources.map((one) => (one.type === spoiled.type && one.id === spoiled.id ? spoiled : one));
    const options = { fileName: "a", fileType: input.length % 2 ? "clpt" : null, decode: decodeMacRoman, limits };
    const related = fork.filter(({ type }) => pattern.test(type));
    describeResources(related, options);
    for (const { files, keepRaw } of convertResources(related, options))
      assert.ok(keepRaw || files.length > 0, "a resource is lost");
  };
  return { seeds: chosen.map(({ data }, at) => bytes([at], data)), run };
}

export const RESOURCE_TARGETS = {
  fonts: converters(/sfnt|POST|FOND|NFNT|FONT/),
  pictures: converters(/PICT/),
  icons: converters(/icns|cicn|ICN#|icl8|CURS/),
  "sound-and-text": converters(/snd|TEXT|utxt|utf8|RTF|STR|vers|url|drag/),
};
