import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { NativeXattrs } from "../../../src/node/native-xattrs.js";
import { workspace } from "../../support/cli.js";
import { itemsOf } from "../../support/library.js";

test("a folder of many files gives each its own name, size, time and data", async () => {
  const paths = Array.from({ length: 2100 }, (_, at) => `${at % 3}/${"é😀".repeat(at % 20)}${at}`);
  const { path } = workspace(Object.fromEntries(paths.map((one) => [`in/${one}`, Buffer.from(one)])));
  const files = (await itemsOf(path("in"))).filter(({ kind }) => kind === "file");
  expect(files.map((file) => file.path).sort()).toEqual(paths.sort());
  const isRight = (file) => {
    const { size, mtimeMs } = statSync(path(`in/${file.path}`));
    return `${Buffer.from(file.data)}` === file.path && file.size === size && file.modified === Math.floor(mtimeMs);
  };
  expect(files.filter((file) => !isRight(file))).toEqual([]);
});

test.runIf(process.platform === "linux")("attributes that cannot be listed are not taken for none", () => {
  const failingWith = (message) =>
    new NativeXattrs({
      listAttributesSync() {
        throw new Error(message);
      },
    });
  expect(failingWith("Operation not supported (os error 95)").read("a")).toEqual([]);
  expect(() => failingWith("Input/output error (os error 5)").read("a")).toThrow(
    expect.objectContaining({ code: "io.read", details: { cause: "EIO" } }),
  );
});
