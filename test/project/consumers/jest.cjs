const { writeFileSync } = require("node:fs");
const work = require("./work.cjs");

test("the library works under Jest", async () => {
  const isSameClass = require("zipfork").UsageError === require("zipfork/node").UsageError;
  writeFileSync("jest.json", JSON.stringify({ ...(await work("jest")), isSameClass }));
}, 60_000);
