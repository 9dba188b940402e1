// Posts a ZIP to the server that a recipe exports, on loopback, and saves the answer: RECIPE INPUT OUTPUT.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";

const [recipe, input, output] = process.argv.slice(2);
const { app, server: ownServer, POST } = await import(`./${recipe}`);
const handler = POST ?? app?.fetch;
const server = ownServer ?? createServer(handler ? getRequestListener(handler) : app);
await once(server.listen(0, "127.0.0.1"), "listening");

const zip = new Blob([readFileSync(input)]);
const form = new FormData();
form.set("file", zip, "upload.zip");
const response = await fetch(`http://127.0.0.1:${server.address().port}/`, { method: "POST", body: app ? form : zip });
writeFileSync(output, new Uint8Array(await response.arrayBuffer()));
console.log(response.status, response.headers.get("content-type"));
server.close().closeAllConnections();
