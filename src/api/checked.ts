// A JavaScript caller can pass anything, so these wrap an operation to check its arguments once, at the
// entry points. There is a wrapper for each shape of operation.
import { Archive } from "../archive/archive.js";
import { UsageError } from "../base/errors.js";
import { hasMethod, kindOf } from "../base/words.js";
import { callersSink, callersTarget } from "../ops/output/destination.js";
import { checkOptions, type OptionName, type RowName } from "./options.js";

type Operation = (...args: never[]) => unknown;
type Loose = (...args: unknown[]) => never;

type OptionsOf<F extends Operation> = Required<Parameters<F>> extends [...unknown[], infer Last] ? Last : never;
type Unlisted<Name extends RowName, F extends Operation> = Exclude<keyof OptionsOf<F>, OptionName<Name>>;

/** `F`, or else a compile error that names the options which its row in `options.ts` lacks. */
export type Listed<Name extends RowName, F extends Operation> = F &
  ([Unlisted<Name, F>] extends [never] ? unknown : { addToApiOptionsTs: Unlisted<Name, F> });

export function checkArchive(operation: string, archive: unknown): asserts archive is Archive {
  if (archive instanceof Archive) return;
  const way = hasMethod(archive, "then") ? "await it first" : "pass it the result of await open(input)";
  throw new UsageError("usage.archive", `${operation} takes an Archive, but was given ${kindOf(archive)}; ${way}`);
}

/** Catches the common mistakes. Each `open` then refuses any other input that it cannot take. */
function checkInput(input: unknown): void {
  const refuse = (way: string): never => {
    throw new UsageError("usage.input", `open was given ${kindOf(input)}; ${way}`);
  };
  if (input === undefined || input === null)
    refuse("it takes a Uint8Array, a Blob, a Source or a stream, and in zipfork/node a path");
  if (hasMethod(input, "then")) refuse("await it first");
  if (input instanceof Archive) refuse("it is open already");
  if (hasMethod(input, "formData")) refuse("pass its body");
  if ((input as Partial<ReadableStream>).locked) refuse("something else is reading it, or has read it");
  if (typeof input === "string" && input.includes("\0")) refuse("a string is a path, so pass the bytes themselves");
  if (input instanceof URL && input.protocol !== "file:") refuse("fetch it, and pass the response's body");
  if (Array.isArray(input) && !input.every((file) => typeof file?.path === "string" && file.data))
    refuse("a list is opened as one folder, and each of its files is { path, data }");
}

/** For `(input, options)`. */
export function opener<F extends Operation>(open: Listed<"open", F>): F {
  const checked = async (input: unknown, options: unknown) => {
    checkInput(input);
    return (open as Loose)(input, checkOptions("open", options));
  };
  return checked as Operation as F;
}

function checkedCall(name: RowName, operation: Operation, archive: unknown, options: unknown): unknown {
  checkArchive(name, archive);
  return (operation as Loose)(archive, checkOptions(name, options, archive.context.options));
}

/** For `(archive, options)` that gives a promise. */
export function planner<Name extends RowName, F extends Operation>(name: Name, operation: Listed<Name, F>): F {
  const checked = async (archive: unknown, options: unknown) => checkedCall(name, operation, archive, options);
  return checked as Operation as F;
}

async function* failing(error: unknown): AsyncGenerator<never> {
  yield Promise.reject(error);
}

/** For `(archive, options)` that yields records. A mistake surfaces in the loop over them, as any other failure does. */
export function reader<Name extends RowName, F extends Operation>(name: Name, operation: Listed<Name, F>): F {
  const checked = (archive: unknown, options: unknown) => {
    try {
      return checkedCall(name, operation, archive, options);
    } catch (error) {
      return failing(error);
    }
  };
  return checked as Operation as F;
}

/** For `(archive, target, options)`. */
export function writer<Name extends RowName, F extends Operation>(
  name: Name,
  operation: Listed<Name, F>,
  takes: "sink" | "sink or destination" = "sink or destination",
): F {
  const checked = async (archive: unknown, target: never, options: unknown) => {
    checkArchive(name, archive);
    const { context } = archive;
    const wrapped = (takes === "sink" ? callersSink : callersTarget)(name, target, context);
    return (operation as Loose)(archive, wrapped, checkOptions(name, options, context.options));
  };
  return checked as Operation as F;
}
