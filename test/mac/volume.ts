import assert from "node:assert/strict";
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { bytes } from "../support/bytes.js";
import { workspace } from "../support/cli.js";
import { scratch } from "../support/tools.js";

const MODEL = resolve("test/mac/model.cjs");
export const { ACCESS_LIST, storeFor } = createRequire(import.meta.url)(MODEL);
export const FORK = "com.apple.ResourceFork";
export const FINDER_INFO = "com.apple.FinderInfo";
export const DOWNLOADED = "0083;6553f100;Safari;";

/** A workspace on a modelled volume, in which the command believes that it runs on a Mac. */
export function onMac(volume, files = {}, options = {}) {
  const space = workspace(files);
  const model = { volume, root: realpathSync(space.folder), store: scratch(), ...options };
  const store = storeFor(model);
  const env = { ...process.env, MAC_MODEL: JSON.stringify(model), NODE_OPTIONS: `--require "${MODEL}"` };
  return {
    ...space,
    zipfork: (args) => space.zipfork(args, { env }),
    attributes: (name) =>
      Object.fromEntries([...store.load(space.path(name))].map(([key, value]) => [key, bytes(value)])),
    setAttributes(name, all) {
      const added = Object.entries(all).map(([key, value]) => [key, bytes(value)]);
      store.save(space.path(name), new Map([...store.load(space.path(name)), ...added]));
    },
  };
}

export function succeeds(result) {
  assert.equal(result.status, 0, result.err);
  return result;
}
