import { CommanderError } from "commander";
import { EXIT } from "./exit.js";
import { createProgram } from "./program.js";

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    // Commander has printed the help or the complaint already.
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.failed;
    return;
  }
  const detail = error instanceof Error ? (process.env.ZIPFORK_DEBUG ? error.stack : error.message) : String(error);
  process.stderr.write(`zipfork: internal error: ${detail}\nThis is a bug. ZIPFORK_DEBUG=1 shows where it is.\n`);
  process.exit(EXIT.failed);
}

/** In a long run V8 may take items for long-lived, and then holds on to 60 MB of their dead data. strip makes none. */
async function keepItemsYoung(): Promise<void> {
  (await import("node:v8")).setFlagsFromString("--no-allocation-site-pretenuring");
}

if (process.argv[2] !== "strip") setTimeout(keepItemsYoung, 100).unref();
process.on("uncaughtException", fail);
createProgram(process.argv[2]).parseAsync().catch(fail);
