// Runs the servers of docs/uploads.md, with nothing changed but a shorter time and a smaller upload limit.
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { resolve } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../scripts/random.js";
import { CLIPPING } from "../support/apple.js";
import { workspace } from "../support/cli.js";
import { tar, tarMember } from "../support/tar.js";
import { contentsOf, pair, zip } from "../support/zip.js";

const LARGE = Buffer.from(new Random(13).bytes(20e6));
const GOOD = Buffer.from(zip([...pair("a.txt"), ["large", LARGE, { method: 0 }]]));

function recipe(word, milliseconds = 60_000) {
  const blocks = [...readFileSync("docs/uploads.md", "utf8").matchAll(/^```js\n(.*?)^```$/gms)];
  const [, code] = blocks.find(([, text]) => text.includes(word));
  const adapted = code
    .replace("zipfork/node", pathToFileURL(resolve("dist/lib/node/index.js")))
    .replace("inputSize: 100e6", "inputSize: 25e6")
    .replace("60_000", milliseconds);
  return import(workspace({ "recipe.mjs": Buffer.from(adapted) }).path("recipe.mjs"));
}

async function startServer(milliseconds) {
  const { server } = await recipe("createServer", milliseconds);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

const HANDLERS = {
  async "the Node server"(milliseconds) {
    const url = await startServer(milliseconds);
    return async (body) => {
      const request = httpRequest(url, { method: "POST" });
      (body instanceof Uint8Array ? Readable.from([body]) : Readable.fromWeb(body)).pipe(request);
      const [answer] = await once(request, "response");
      // A server that has answered need not read the rest.
      request.on("error", () => {});
      return new Response(Readable.toWeb(answer), { status: answer.statusCode });
    };
  },
  async "the web handler"(milliseconds) {
    const { POST } = await recipe("POST", milliseconds);
    return (body) => POST(new Request("http://127.0.0.1/", { method: "POST", body, duplex: "half" }));
  },
};

/** Gives `bytes`, and then neither ends nor fails. */
const stalling = (bytes) => new ReadableStream({ start: (controller) => controller.enqueue(bytes) });

describe.each(Object.entries(HANDLERS))("%s", (_, start) => {
  test("answers with the cleaned ZIP", async () => {
    const response = await (await start())(GOOD);
    const { large, ...rest } = contentsOf(new Uint8Array(await response.arrayBuffer()));
    expect([response.status, Object.keys(rest), LARGE.equals(large)]).toEqual([200, ["a.txt"], true]);
  });

  test.each([
    [400, "a ZIP that is cut short", GOOD.subarray(0, 5000)],
    [400, "two joined ZIPs", Buffer.concat([zip(pair("a")), zip(pair("b"))])],
    [413, "too many entries", zip(Array.from({ length: 50_001 }, (_, at) => [`${at}`, "", { method: 0 }]))],
    [413, "an upload that is too large, before it ends", () => stalling(new Uint8Array(25e6 + 1))],
    [415, "a tar.gz", gzipSync(tar(tarMember("a.txt", "hello")))],
    [415, "text", Buffer.from("hello")],
    [415, "nothing", Buffer.alloc(0)],
    [422, "a file that is all fork", zip(pair("note", CLIPPING, ""))],
  ])("answers %i to %s", async (status, _, body) => {
    const response = await (await start())(typeof body === "function" ? body() : body);
    const { message, losses } = await response.json();
    expect([response.status, typeof message]).toEqual([status, "string"]);
    expect(losses?.map(({ path }) => path)).toEqual(status === 422 ? ["note"] : undefined);
  });

  test("answers 408 to an upload that stalls", async () => {
    expect((await (await start(100))(stalling(GOOD.subarray(0, 100)))).status).toBe(408);
  });

  // Only Linux lists a process's open files in this way.
  test.runIf(process.platform === "linux")("lets go of the temporary file when the client goes away", async () => {
    const before = namelessFiles();
    const response = await (await start())(GOOD);
    expect(namelessFiles()).toBe(before + 1);
    await response.body.cancel();
    await vi.waitFor(() => expect(namelessFiles()).toBe(before), 10_000);
  });
});

function namelessFiles() {
  const isNameless = (fd) => statSync(`/proc/self/fd/${fd}`, { throwIfNoEntry: false })?.size === GOOD.length;
  return readdirSync("/proc/self/fd").filter(isNameless).length;
}
