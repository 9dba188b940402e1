import { expect, test } from "vitest";
import { FormatError } from "../../src/base/errors.js";
import { runProgram } from "../../src/node/programs.js";
import { bytes, latin1 } from "../support/bytes.js";
import { all } from "../support/library.js";

const node = (script, options) => runProgram(process.execPath, ["-e", script], options);
const COPY = "process.stdin.pipe(process.stdout)";
const ENDLESS = "console.log(String(process.pid)); setInterval(() => {}, 1000)";

test("a program gets its input, and its output comes back", async () => {
  expect(latin1(bytes(...(await all(node(COPY, { input: [bytes("a"), bytes("b")] })))))).toBe("ab");
});

test("a failure says what the program said last, or what was wrong with its input", async () => {
  const failing = node("console.error('first\\nlast'); process.exit(3)");
  await expect(all(failing)).rejects.toMatchObject({ code: "program.failed", message: "last" });
  await expect(all(runProgram("/no/such/program", []))).rejects.toMatchObject({ code: "program.start" });
  function* input() {
    yield bytes("a");
    throw new FormatError("input.truncated", "cut");
  }
  await expect(all(node(COPY, { input: input() }))).rejects.toMatchObject({ code: "input.truncated" });
});

test.each(["signal", "reader"])("it is killed when the %s stops", async (who) => {
  const controller = new AbortController();
  const output = node(ENDLESS, { signal: controller.signal });
  const pid = Number(latin1((await output.next()).value));
  if (who === "reader") await output.return();
  else {
    controller.abort();
    await expect(output.next()).rejects.toMatchObject({ name: "AbortError" });
  }
  expect(() => process.kill(pid, 0)).toThrow("ESRCH");
});
