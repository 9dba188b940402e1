const work = require("./work.cjs");

async function main() {
  const isSameClass = (await import("zipfork")).UsageError === require("zipfork/node").UsageError;
  console.log(JSON.stringify({ ...(await work(process.argv[2])), isSameClass }));
}
main();
