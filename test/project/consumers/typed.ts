import { clean, files, type ListRecord, list, strip, toBytes, toStream } from "zipfork";
import { open, planFix, unzip } from "zipfork/node";

async function main(): Promise<void> {
  using archive = await open("tour.zip", { accept: ["zip"], limits: { inputSize: 2 ** 20 } });
  const records: ListRecord[] = [];
  for await (const record of list(archive)) records.push(record);
  const response = new Response(toStream((sink) => strip(archive, sink, { force: true })));
  const options = { keep: ["content"], accept: ["zip"] } as const;
  const bytes = await new Response(await toBytes((sink) => strip(archive, sink, options))).arrayBuffer();
  const cleaned: Blob = await clean(bytes, options);
  for await (const file of files(cleaned)) new Blob([await file.bytes()]);
  await unzip(cleaned, "typed", { skipExisting: true, limits: { depth: 1 } });
  await (await planFix("tour.zip", { ...options, overwrite: true })).write("typed.zip");
  console.log(records.length > 0, (await response.text()).slice(0, 2));
}
main();
