import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";

const ALL = {
  include: ["test/**/*.test.ts"],
  maxWorkers: "100%",
  testTimeout: 180_000,
  hookTimeout: 180_000,
  // Some tests check that the command leaves nothing in the temporary folder, where Node keeps this cache.
  env: { NODE_DISABLE_COMPILE_CACHE: "1" },
};

/** The imports through which a test reaches the build or an outside program. */
const REACHES_OUT = /from "(publint|.*\/support\/(cli|tools|font-judges)\.js)"/;
const SAYS_IT_IS_SLOW = /^\/\/ Slow: /m;

const isQuick = (source: string): boolean => !REACHES_OUT.test(source) && !SAYS_IT_IS_SLOW.test(source);

function quickFiles(): string[] {
  return readdirSync("test", { recursive: true, encoding: "utf8" })
    .map((path) => `test/${path.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith(".test.ts") && isQuick(readFileSync(path, "utf8")));
}

export default defineConfig(({ mode }) => ({
  test:
    mode === "quick"
      ? // Without isolation, a worker loads the library once and not for each file.
        { ...ALL, include: quickFiles(), isolate: false }
      : { ...ALL, globalSetup: "test/support/build-first.ts" },
}));
