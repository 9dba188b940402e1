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

process.on("uncaughtException", fail);
createProgram(process.argv[2]).parseAsync().catch(fail);
