import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import * as portable from "../../src/index.js";
import {
  audit,
  extract,
  list,
  merge,
  open,
  pack,
  planStrip,
  recover,
  show,
  strip,
  toBlob,
  toBytes,
  toStream,
  UsageError,
  writeFile,
  writeFolder,
  writeInPlace,
} from "../../src/node/index.js";
import { all } from "../support/library.js";
import { namesIn, pair, zip } from "../support/zip.js";

const BYTES = Buffer.from(zip(pair("a.txt")));
const discard = () => {};

const READERS = Object.entries({ list, show, audit });
const WRITERS = Object.entries({ strip, merge, extract, recover, pack });

/** Each operation, as a function of its archive and options. */
const OPERATIONS = [
  ...READERS.map(([name, read]) => [name, (archive, options) => all(read(archive, options))]),
  ...WRITERS.map(([name, write]) => [name, (archive, options) => write(archive, discard, options)]),
  ["planStrip", planStrip],
];

async function expectMistake(work, code, words) {
  const error = await work.then(discard, (caught) => caught);
  expect(error).toBeInstanceOf(UsageError);
  expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
}

test.each(OPERATIONS)("%s says what an input is", async (_, operation) => {
  for (const wrong of [undefined, {}]) await expectMistake(operation(wrong), "usage.input", "Uint8Array");
  await expectMistake(operation(open(BYTES)), "usage.input", "a Promise; await it first");
  await expectMistake(operation(new FormData()), "usage.input", "form.get(name)");
});

test.each(OPERATIONS)("%s refuses an option that it would miss", async (_, operation) => {
  const archive = await open(BYTES);
  await expectMistake(operation(archive, { nestd: true }), "usage.option", '"nestd" is not an option of');
  await expectMistake(operation(archive, { constructor: 1 }), "usage.option", '"constructor" is not an option of');
  await expectMistake(operation(archive, { signal: AbortSignal.abort() }), "usage.option", "an option of open");
  await expectMistake(operation(archive, "force"), "usage.option", "are an object");
});

test("one object may hold the options of several calls, and null stands for no value", async () => {
  const options = { limits: { depth: 1 }, nested: true, only: null, onDiagnostic: discard, unused: undefined };
  const archive = await open(BYTES, options);
  expect(namesIn(await toBytes((sink) => strip(archive, sink, options)))).toEqual(["a.txt"]);
});

test.each([
  ["strip", { keep: "content" }, '"keep" must be a list of strings, not a string; write ["content"]'],
  ["strip", { also: [1] }, '"also" must be a list of strings'],
  ["show", { paths: "a.txt" }, 'write ["a.txt"]'],
  ["audit", { ignore: "owner" }, 'write ["owner"]'],
  ["recover", { types: "sfnt" }, 'write ["sfnt"]'],
  ["list", { onDiagnostic: [] }, "must be a function, not a list"],
])("%s explains %j", async (name, options, words) => {
  await expectMistake(new Map(OPERATIONS).get(name)(await open(BYTES), options), "usage.option", words);
});

test.each([
  ["zipfork", portable.open],
  ["zipfork/node", open],
])("open of %s explains its own mistakes", async (_, open) => {
  for (const wrong of [undefined, null, 5, {}]) await expectMistake(open(wrong), "usage.input", "Uint8Array");
  await expectMistake(open(Promise.resolve(BYTES)), "usage.input", "await it first");
  await expectMistake(open(new Response(BYTES)), "usage.input", "a Response; pass its body");
  await expectMistake(open(["a.zip", "b.zip"]), "usage.input", "{ path, data }");
  await expectMistake(open(BYTES.toString("latin1")), "usage.input", "pass the bytes");
  await expectMistake(open(new URL("data:,PK")), "usage.input", "fetch it");
  const taken = new ReadableStream();
  taken.getReader();
  await expectMistake(open(taken), "usage.input", "something else is reading it");
  await expectMistake(open(BYTES, { limits: { size: 5 } }), "usage.limit", "inputSize");
  await expectMistake(open(BYTES, { maxEntries: 5 }), "usage.option", "limits");
  await expectMistake(open(BYTES, { signal: new AbortController() }), "usage.option", "controller.signal");
});

test.each([
  ["a Writable", new PassThrough(), "streamSink(stream)"],
  ["a WritableStream", new WritableStream(), "pipeTo(stream)"],
  ["nothing", undefined, "toBytes("],
  ["the options", { force: true }, "toBytes("],
])("%s in place of a sink is explained", async (_, target, words) => {
  const archive = await open(BYTES);
  for (const [, write] of WRITERS) await expectMistake(write(archive, target), "usage.target", words);
  await expectMistake((await planStrip(archive)).write(target), "usage.target", words);
});

test("a path as a target is explained where there is no disk", async () => {
  await expectMistake(portable.strip(BYTES, "clean.zip"), "usage.target", "zipfork/node");
  await expectMistake((await portable.planStrip(BYTES)).write("clean.zip"), "usage.target", "zipfork/node");
});

test("the writers of files explain theirs, before they make anything", async () => {
  for (const write of [writeFile, writeFolder]) {
    await expectMistake(write("never", BYTES), "usage.target", "a function that writes");
    await expectMistake(write(undefined, discard), "usage.output", "a path");
    await expectMistake(write("never", discard, { input: BYTES }), "usage.archive", "await open(input)");
  }
  await expectMistake(writeInPlace(await open(BYTES)), "usage.plan", "await planStrip(input)");
});

test.each([
  ["toBytes", toBytes],
  ["toBlob", toBlob],
  ["toStream", (produce) => all(toStream(produce))],
])("%s wants a function that returns its promise", async (_, collect) => {
  const archive = await open(BYTES);
  await expectMistake(collect(await planStrip(archive)), "usage.target", "(sink) => strip(archive, sink)");
  let forgotten = null;
  await collect((sink) => {
    forgotten = sleep(1).then(() => strip(archive, sink));
  });
  await expectMistake(forgotten, "usage.target", "must return its promise");
});

test.each(["false", "0"])("force: '%s' does not switch the guard off", async (force) => {
  await expectMistake(strip(await open(BYTES), discard, { force }), "usage.option", "true or false");
});
