// Uses each part of the library that loads another package only when it is needed, and tells what came of it.
const { readFileSync, readdirSync } = require("node:fs");
const portable = require("zipfork");
const zipfork = require("zipfork/node");

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

async function firstFile(input, options) {
  const [item] = await all((await zipfork.open(input, options)).items());
  return `${item.path}: ${Buffer.concat(await all(item.data()))}`;
}

module.exports = async (out) => {
  const tour = await portable.open(readFileSync("tour.zip"));
  const refusal = await portable.toBytes((sink) => portable.strip(tour, sink)).catch((error) => error);
  const stream = portable.toStream((sink) => portable.strip(tour, sink, { force: true, only: ["xattr:com.*"] }));
  await zipfork.writeFile(`${out}/packed.zip`, async (sink) => zipfork.pack(await zipfork.open(stream), sink));
  await zipfork.writeInPlace(await zipfork.planStrip(await zipfork.open(`${out}/packed.zip`), { force: true }));
  const { recovered } = await zipfork.writeFolder(`${out}/recovered`, (folder) => zipfork.recover(tour, folder));
  await zipfork.writeFolder(`${out}/many`, async (folder) => zipfork.extract(await zipfork.open("many.zip"), folder));
  return {
    refused: refusal instanceof zipfork.ContentLossError,
    left: (await all(zipfork.list(await zipfork.open(`${out}/packed.zip`)))).length,
    recoveredFont: recovered.font > 0,
    many: readdirSync(`${out}/many`).length,
    // A folder is read with the native package, where that can be found.
    folder: await firstFile("folder"),
    aes: await firstFile("aes.zip", { password: "secret" }),
    deflate64: (await firstFile("deflate64.zip")).slice(0, 12),
    korean: await firstFile("korean.zip", { encoding: "euc-kr" }),
  };
};
