import { spawn } from "node:child_process";
import { once } from "node:events";
import { BIN } from "./cli.js";

/** Starts `zipfork web` on a free port. */
export async function serve(program = process.execPath, args = [BIN]) {
  const server = spawn(program, [...args, "web", "--port", "0"]);
  const [line] = await once(server.stdout, "data");
  return { url: `${line}`.trim(), stop: () => server.kill() };
}
