import { type ListRecord, list, strip, toStream } from "zipfork";
import { open } from "zipfork/node";

async function main(): Promise<void> {
  using archive = await open("tour.zip", { accept: ["zip"], limits: { inputSize: 2 ** 20 } });
  const records: ListRecord[] = [];
  for await (const record of list(archive)) records.push(record);
  const response = new Response(toStream((sink) => strip(archive, sink, { force: true })));
  console.log(records.length > 0, (await response.text()).slice(0, 2));
}
main();
