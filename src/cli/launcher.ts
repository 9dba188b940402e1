#!/usr/bin/env node
// Compiling the command takes longer than cleaning a small archive, and Node 20 keeps no compiled code. So the build
// saves V8's, and this loads the bundles with it. Under any other Node they are compiled as usual.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

function loadBundle(name: string): unknown {
  const filename = join(__dirname, name);
  const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  const source = `(function (module, require, __dirname, importLater) {${readFileSync(filename, "utf8")}\n})`;
  const script = new Script(source, { filename, cachedData: existsSync(cache) ? readFileSync(cache) : undefined });
  // By the end of a run the functions that it called have been compiled too.
  if (process.env.ZIPFORK_SAVE_CODE) process.on("exit", () => writeFileSync(cache, script.createCachedData()));
  const module = { exports: {} };
  const load = (id: string): unknown => (id.startsWith("./") ? loadBundle(id) : require(id));
  script.runInThisContext()(module, load, __dirname, (id: string) => import(id));
  return module.exports;
}

loadBundle("main.cjs");
